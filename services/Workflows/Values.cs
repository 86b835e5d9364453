using System.Buffers;
using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using Ploinky.Core.Files;

namespace Ploinky.Workflows;

/// <summary>A workflow's values are immutable JSON, so parallel steps share them. The default element is a value that is missing.</summary>
internal static class Values
{
    /// <summary>What Go's templates print for a value that is not there.</summary>
    public const string NoValue = "<no value>";

    private static readonly JsonDocumentOptions Deep = new() { MaxDepth = 900 };
    private static readonly JsonWriterOptions Plain = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };
    private static readonly JsonElement True = JsonElement.Parse("true");
    private static readonly JsonElement False = JsonElement.Parse("false");

    public static JsonElement Null { get; } = JsonElement.Parse("null");

    public static JsonElement EmptyObject { get; } = JsonElement.Parse("{}");

    public static JsonElement Of(bool flag) => flag ? True : False;

    public static JsonElement Of(long number) => JsonElement.Parse(number.ToString(CultureInfo.InvariantCulture));

    public static JsonElement Of(string? text) => text is null ? default : Build(json => json.WriteStringValue(text));

    public static JsonElement Of(ConfigNode? node) => node is null ? default : Parse(node.ToJson()?.ToJsonString() ?? "null");

    /// <summary>Members whose value is missing are left out.</summary>
    public static JsonElement Object(params IEnumerable<(string Name, JsonElement Value)> members) => Build(json =>
    {
        json.WriteStartObject();
        foreach (var (name, value) in members.Where(member => !member.Value.IsMissing()))
        {
            json.WritePropertyName(name);
            json.WriteRawValue(JsonMarshal.GetRawUtf8Value(value), skipInputValidation: true);
        }

        json.WriteEndObject();
    });

    public static JsonElement Array(params IEnumerable<JsonElement> items) => Build(json =>
    {
        json.WriteStartArray();
        foreach (var item in items)
        {
            json.WriteRawValue(JsonMarshal.GetRawUtf8Value(item.Or(Null)), skipInputValidation: true);
        }

        json.WriteEndArray();
    });

    /// <summary>Missing unless the text is one JSON value.</summary>
    public static JsonElement Parse(string text)
    {
        try
        {
            return JsonElement.Parse(text, Deep);
        }
        catch (Exception e) when (e is JsonException or ArgumentException)
        {
            return default;
        }
    }

    public static bool IsMissing(this JsonElement value) => value.ValueKind == JsonValueKind.Undefined;

    public static bool IsNothing(this JsonElement value) => value.ValueKind is JsonValueKind.Undefined or JsonValueKind.Null;

    public static JsonElement Or(this JsonElement value, JsonElement other) => value.IsNothing() ? other : value;

    public static JsonElement At(this JsonElement value, string name) =>
        value.ValueKind == JsonValueKind.Object ? HalfPairs.FindMember(value, name) : default;

    public static IEnumerable<JsonElement> Items(this JsonElement value) =>
        value.ValueKind == JsonValueKind.Array ? value.EnumerateArray() : [];

    public static IEnumerable<(string Name, JsonElement Value)> Members(this JsonElement value) =>
        value.ValueKind == JsonValueKind.Object ? value.EnumerateObject().Select(member => (AsText(() => member.Name), member.Value)) : [];

    /// <summary>Null for anything but a string.</summary>
    public static string? AsString(this JsonElement value) => value.ValueKind == JsonValueKind.String ? AsText(value.GetString) : null;

    /// <summary>As a template prints it.</summary>
    public static string ToText(this JsonElement value) => value.IsNothing() ? NoValue : value.AsString() ?? value.ToJson();

    public static string ToJson(this JsonElement value) => AsText(() => Encoding.UTF8.GetString(Write(value.Or(Null).WriteTo)));

    /// <summary>For a message.</summary>
    public static string Brief(this JsonElement value) =>
        value.IsMissing() ? "nothing" : value.ToJson() is var json && json.Length > 80 ? $"{json[..80]}…" : json;

    /// <param name="type">One of JSON Schema's.</param>
    public static bool Is(this JsonElement value, string type) => value.ValueKind switch
    {
        JsonValueKind.String => type == "string",
        JsonValueKind.Number => type == "number" || (type == "integer" && double.IsInteger(value.GetDouble())),
        JsonValueKind.True or JsonValueKind.False => type == "boolean",
        JsonValueKind.Object => type == "object",
        JsonValueKind.Array => type == "array",
        JsonValueKind.Null => type == "null",
        _ => false,
    };

    private static string AsText(Func<string?> read)
    {
        try
        {
            return read()!;
        }
        catch (InvalidOperationException e)
        {
            throw new WorkflowException("A value holds half of a surrogate pair, which is no text.", e);
        }
    }

    private static JsonElement Build(Action<Utf8JsonWriter> write)
    {
        try
        {
            return JsonElement.Parse(Write(write), Deep);
        }
        catch (JsonException e)
        {
            throw new WorkflowException($"A value is nested more than {Deep.MaxDepth} levels deep.", e);
        }
    }

    private static ReadOnlySpan<byte> Write(Action<Utf8JsonWriter> write)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, Plain))
        {
            write(json);
        }

        return buffer.WrittenSpan;
    }
}
