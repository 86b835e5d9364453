using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using Ploinky.Core.Files;

namespace Ploinky.ServiceDefaults.Tasks;

/// <summary>
/// A JSON value exactly as someone else wrote it. Reading and writing it again would refuse text that JavaScript produces freely,
/// such as half of a surrogate pair.
/// </summary>
[JsonConverter(typeof(RawJsonConverter))]
public sealed record RawJson(string Text)
{
    private static readonly JsonDocumentOptions AnyDepth = new() { MaxDepth = TaskJson.MaxDepth };

    public static RawJson EmptyObject { get; } = new("{}");

    public bool IsObject => Text is ['{', ..];

    /// <summary>The member, or null if it is missing or <c>null</c>, or if this is not an object.</summary>
    public RawJson? this[string name]
    {
        get
        {
            using var document = Parse();
            return Of(document.RootElement.Member(name));
        }
    }

    public static RawJson? Of(JsonElement? element) => element is { } value ? new(value.GetRawText()) : null;

    public static RawJson Of(ReadOnlySpan<byte> utf8) => new(Encoding.UTF8.GetString(utf8));

    public JsonDocument Parse() => JsonDocument.Parse(Text, AnyDepth);

    /// <summary>This object with a member set or, given null, removed.</summary>
    public RawJson With(string name, RawJson? value) =>
        Rebuild(member => member.NameEquals(name), value is null ? null : $"\"{JsonEncodedText.Encode(name)}\":{value.Text}");

    /// <summary>This object without some of its members.</summary>
    public RawJson Without(Func<JsonProperty, bool> unwanted) => Rebuild(unwanted, added: null);

    public override string ToString() => Text;

    private RawJson Rebuild(Func<JsonProperty, bool> unwanted, string? added)
    {
        using var document = Parse();
        var members = document.RootElement.EnumerateObject()
            .Where(member => !unwanted(member))
            .Select(member => $"\"{Encoding.UTF8.GetString(JsonMarshal.GetRawUtf8PropertyName(member))}\":{member.Value.GetRawText()}");
        return new($"{{{string.Join(',', added is null ? members : members.Append(added))}}}");
    }
}

public sealed class RawJsonConverter : JsonConverter<RawJson>
{
    public override RawJson? Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        using var document = JsonDocument.ParseValue(ref reader);
        return RawJson.Of(document.RootElement);
    }

    public override void Write(Utf8JsonWriter writer, RawJson value, JsonSerializerOptions options) =>
        writer.WriteRawValue(value.Text, skipInputValidation: true);
}

/// <summary>Reads JSON whose shape is someone else's choice, and never throws over it.</summary>
public static class LenientJson
{
    public static JsonElement? Member(this JsonElement parent, string name) =>
        parent.ValueKind == JsonValueKind.Object
        && HalfPairs.FindMember(parent, name) is { ValueKind: not (JsonValueKind.Undefined or JsonValueKind.Null) } member
            ? member
            : null;

    public static double? AsNumber(this JsonElement element) =>
        element.ValueKind == JsonValueKind.Number && element.TryGetDouble(out var number) && double.IsFinite(number) ? number : null;

    /// <summary>A string's text. One that is not Unicode keeps its escapes.</summary>
    public static string? AsText(this JsonElement element)
    {
        try
        {
            return element.ValueKind == JsonValueKind.String ? element.GetString() : null;
        }
        catch (InvalidOperationException)
        {
            return element.GetRawText()[1..^1];
        }
    }
}
