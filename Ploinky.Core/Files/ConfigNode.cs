using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ploinky.Core.Files;

/// <summary>A value in a configuration file that knows where it stands, so that every complaint can name file and line.</summary>
public sealed class ConfigNode
{
    private readonly Place _place;

    internal ConfigNode(string file, int line, Place place, JsonValueKind kind) => (File, Line, _place, Kind) = (file, line, place, kind);

    public string File { get; }

    public int Line { get; }

    /// <summary>The way to this value, such as <c>tools[0].name</c>.</summary>
    /// <remarks>Made when it is asked for: a long key would otherwise be copied for every value below it.</remarks>
    public string Path => (_place.Parent?.Path, _place.Key) switch
    {
        (null, _) => "",
        (var above, null) => $"{above}[{_place.Index}]",
        ("", var key) => key,
        var (above, key) => $"{above}.{key}",
    };

    public JsonValueKind Kind { get; }

    /// <summary>A string's value, or a number or boolean as it was written. Null for other kinds.</summary>
    public string? Scalar { get; internal init; }

    /// <summary>A member whose key an earlier one had too. The later one counts.</summary>
    public ConfigNode? Repeated { get; internal set; }

    internal List<ConfigNode> ItemList { get; } = [];

    internal OrderedDictionary<string, ConfigNode> MemberMap { get; } = [];

    public IReadOnlyList<ConfigNode> Items => Kind == JsonValueKind.Array ? ItemList : throw Expected("a list");

    public IReadOnlyDictionary<string, ConfigNode> Members => Kind == JsonValueKind.Object ? MemberMap : throw Expected("an object");

    /// <summary>The member, or null where it is missing, <c>null</c> or an empty string: all three mean absent.</summary>
    public ConfigNode? this[string key] =>
        Members.GetValueOrDefault(key) is { Kind: not JsonValueKind.Null, Scalar: not "" } member ? member : null;

    public ConfigNode Required(string key) => this[key] ?? throw Error($"needs \"{key}\".");

    /// <summary>A list's items, or this value alone.</summary>
    public IReadOnlyList<ConfigNode> OneOrMany() => Kind == JsonValueKind.Array ? ItemList : [this];

    public string AsText() => Kind == JsonValueKind.String ? AsScalar() : throw Expected("a string");

    public string AsScalar() => Scalar switch
    {
        null => throw Expected("a string, a number or a boolean"),
        _ when Scalar.Contains('\0') => throw Error("must not hold a NUL character."),
        _ => Scalar,
    };

    public bool AsFlag() => bool.TryParse(Scalar, out var flag) ? flag : throw Expected("true or false");

    public double AsNumber() =>
        double.TryParse(Scalar, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number)
            ? number
            : throw Expected("a number");

    public int AsCount(int least = 0) =>
        AsNumber() is var number && double.IsInteger(number) && number >= least && number <= int.MaxValue
            ? (int)number
            : throw Expected($"a whole number from {least} to {int.MaxValue}");

    public int AsPort() => AsCount(least: 1) is <= ushort.MaxValue and var port ? port : throw Error("is not a port number.");

    public InputException Error(string cause) => new(File, Line, Path.Length == 0 ? $"The file {cause}" : $"{Path} {cause}");

    public JsonNode? ToJson() => Kind switch
    {
        JsonValueKind.Object => new JsonObject(MemberMap.Select(member => KeyValuePair.Create(member.Key, member.Value.ToJson()))),
        JsonValueKind.Array => new JsonArray([.. ItemList.Select(item => item.ToJson())]),
        JsonValueKind.String => JsonValue.Create(Scalar),
        JsonValueKind.Null => null,
        _ => JsonNode.Parse(Scalar!),
    };

    private InputException Expected(string what) => Error($"must be {what}, not {Kind switch
    {
        JsonValueKind.Object => "an object",
        JsonValueKind.Array => "a list",
        JsonValueKind.String => $"\"{Scalar}\"",
        _ => Scalar ?? "null",
    }}.");

    /// <summary>A member's key, or else an item's index. The root has neither.</summary>
    internal readonly record struct Place(ConfigNode? Parent, string? Key, int Index = 0);
}
