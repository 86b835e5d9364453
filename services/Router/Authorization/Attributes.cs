using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Ploinky.Cedar.Values;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Authorization;

/// <summary>JSON as Cedar's values. What Cedar cannot hold exactly fails the policy that reads it.</summary>
internal static class JsonValues
{
    /// <summary>More digits than this would be rounded by <see cref="decimal"/>.</summary>
    private const int MostDigits = 28;

    private static readonly CedarValue Inexact = CedarValue.Invalid("A value is of a kind, or has more digits, than Cedar can hold.");

    public static bool IsScalar(JsonBytes json) => json.Span is [not ((byte)'{' or (byte)'[' or (byte)'n'), ..];

    public static CedarValue Of(JsonBytes json) => (char)json.Span[0] switch
    {
        '"' => json.Text is { } text ? CedarValue.Of(text) : Inexact,
        't' or 'f' => CedarValue.Of(json.IsTrue),
        '[' => CedarValue.SetOf(json.Items().Select(Of)),
        '{' => RecordValue.Of(
            json.Members().DistinctBy(member => member.Name).ToDictionary(member => member.Name, member => Of(member.Value))),
        _ => json.Span.Length <= MostDigits && decimal.TryParse(json.Span, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && (number != 0 || double.Parse(json.Span, CultureInfo.InvariantCulture) == 0) ? CedarValue.Of(number) : Inexact,
    };

    public static CedarValue? Of(JsonElement json) =>
        json.ValueKind == JsonValueKind.Null ? null : Of(new JsonBytes(JsonMarshal.GetRawUtf8Value(json).ToArray()));
}

/// <summary>A caller's claims, each as <c>claim_NAME</c>.</summary>
internal sealed class ClaimAttributes(JsonElement claims) : IAttributes
{
    private const string Prefix = "claim_";

    public IEnumerable<string> Names => claims.EnumerateObject().Select(claim => Prefix + claim.Name);

    public CedarValue? Find(string name) =>
        name.StartsWith(Prefix, StringComparison.Ordinal) && claims.TryGetProperty(name.AsSpan(Prefix.Length), out var claim)
            ? JsonValues.Of(claim)
            : null;
}

/// <summary>A call's arguments: <c>arg_NAME</c> for a scalar, and <c>arg_NAME_present</c> for anything else.</summary>
/// <param name="arguments">Null where there is no call yet, so that any argument might be given.</param>
internal sealed class ArgumentAttributes(JsonBytes? arguments) : IAttributes
{
    private const string Prefix = "arg_";
    private const string Suffix = "_present";

    private List<(string Name, JsonBytes Value)> Members => field ??= arguments?.Members() ?? [];

    public IEnumerable<string> Names => Members.Select(member => Prefix + member.Name + (JsonValues.IsScalar(member.Value) ? "" : Suffix));

    /// <summary>As servers that ignore case compare names. Go's also takes the Kelvin sign for a k, and the long s for an s.</summary>
    public static bool AreAlike(ReadOnlySpan<char> one, ReadOnlySpan<char> other) => Ascii.IsValid(one) && Ascii.IsValid(other)
        ? Ascii.EqualsIgnoreCase(one, other)
        : Fold(one).Equals(Fold(other), StringComparison.OrdinalIgnoreCase);

    public CedarValue? Find(string name)
    {
        if (!name.StartsWith(Prefix, StringComparison.Ordinal))
        {
            return null;
        }

        var wanted = name.AsSpan(Prefix.Length);
        var marked = wanted.EndsWith(Suffix, StringComparison.Ordinal) ? wanted[..^Suffix.Length] : default;
        var found = arguments is null ? CedarValue.Unknown : null;
        foreach (var (given, value) in Members)
        {
            if (!marked.IsEmpty && AreAlike(given, marked) && !JsonValues.IsScalar(value))
            {
                return CedarValue.True;
            }

            if (AreAlike(given, wanted) && !wanted.SequenceEqual(given))
            {
                return CedarValue.Invalid($"A server might read the argument '{given}' as '{wanted}'.");
            }

            found = wanted.SequenceEqual(given) && JsonValues.IsScalar(value) ? JsonValues.Of(value) : found;
        }

        return found;
    }

    private static string Fold(ReadOnlySpan<char> name) => name.ToString().Replace('\u212A', 'k').Replace('\u017F', 's');
}

/// <summary>The first that has an attribute gives it.</summary>
internal sealed class LayeredAttributes(params IAttributes?[] layers) : IAttributes
{
    public IEnumerable<string> Names => layers.SelectMany(layer => layer?.Names ?? []).Distinct();

    public CedarValue? Find(string name)
    {
        foreach (var layer in layers)
        {
            if (layer?.Find(name) is { } found)
            {
                return found;
            }
        }

        return null;
    }
}
