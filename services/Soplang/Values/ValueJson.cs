using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Ploinky.Soplang.Values;

/// <summary>Values to and from JSON. Scripts see this text, so it is written exactly as <c>JSON.stringify</c> writes it.</summary>
public static class ValueJson
{
    public const int MaxDepth = 64;

    public static string Write(Value value) => Append(new StringBuilder(), value).ToString();

    public static bool TryParse(string json, [NotNullWhen(true)] out Value? value)
    {
        try
        {
            using var document = JsonDocument.Parse(json, new JsonDocumentOptions { MaxDepth = MaxDepth });
            value = From(document.RootElement);
            return true;
        }
        catch (Exception e) when (e is JsonException or SoplangException)
        {
            value = null;
            return false;
        }
    }

    /// <summary>The object or array that a text spells, if it spells one, and otherwise the value itself.</summary>
    public static Value ParseStructure(Value value) =>
        value is TextValue { Text: ['{' or '[', ..] text } && TryParse(text, out var parsed) ? parsed : value;

    public static Value From(JsonElement json)
    {
        try
        {
            return json.ValueKind switch
            {
                JsonValueKind.String => json.GetString()!,
                JsonValueKind.Number => double.Parse(json.GetRawText(), CultureInfo.InvariantCulture),
                JsonValueKind.True or JsonValueKind.False => json.GetBoolean(),
                JsonValueKind.Array => new ArrayValue(json.EnumerateArray().Select(From)),
                JsonValueKind.Object => new ObjectValue(json.EnumerateObject().Select(member => (member.Name, From(member.Value)))),
                JsonValueKind.Null => Value.Null,
                _ => Value.None,
            };
        }
        catch (InvalidOperationException)
        {
            throw new SoplangException("A text holds half of a surrogate pair, which is not Unicode.");
        }
    }

    private static StringBuilder Append(StringBuilder json, Value value) => value switch
    {
        TextValue text => AppendText(json, text.Text),
        NumberValue number when double.IsFinite(number.Number) => json.Append(number.ToString()),
        BooleanValue boolean => json.Append(boolean.IsTrue ? "true" : "false"),
        ArrayValue array => AppendList(json, '[', array.Items, item => Append(json, item), ']'),
        ObjectValue map =>
            AppendList(json, '{', map.Members, member => Append(AppendText(json, member.Name).Append(':'), member.Value), '}'),
        _ => json.Append("null"),
    };

    private static StringBuilder AppendList<T>(StringBuilder json, char open, IEnumerable<T> items, Action<T> append, char close)
    {
        json.Append(open);
        var separator = "";
        foreach (var item in items)
        {
            json.Append(separator);
            append(item);
            separator = ",";
        }

        return json.Append(close);
    }

    private static StringBuilder AppendText(StringBuilder json, string text)
    {
        json.Append('"');
        Span<char> units = stackalloc char[2];
        foreach (var rune in text.EnumerateRunes())
        {
            _ = rune.Value switch
            {
                '"' => json.Append("\\\""),
                '\\' => json.Append(@"\\"),
                '\n' => json.Append(@"\n"),
                '\r' => json.Append(@"\r"),
                '\t' => json.Append(@"\t"),
                '\b' => json.Append(@"\b"),
                '\f' => json.Append(@"\f"),
                < ' ' => json.Append(CultureInfo.InvariantCulture, $@"\u{rune.Value:x4}"),
                _ => json.Append(units[..rune.EncodeToUtf16(units)]),
            };
        }

        return json.Append('"');
    }
}

/// <summary>Writes "no value" as null.</summary>
public sealed class ValueConverter : JsonConverter<Value>
{
    public override Value Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
        ValueJson.From(JsonElement.ParseValue(ref reader));

    public override void Write(Utf8JsonWriter writer, Value value, JsonSerializerOptions options) =>
        writer.WriteRawValue(ValueJson.Write(value), skipInputValidation: true);
}
