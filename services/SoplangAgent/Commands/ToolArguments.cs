using System.Text.Json.Nodes;
using Ploinky.Core;
using Ploinky.Soplang.Values;

namespace Ploinky.SoplangAgent.Commands;

/// <summary>Every literal in SOPLang is text, so the tool's own schema decides whether <c>5</c> is sent as a number.</summary>
internal static class ToolArguments
{
    public static ObjectValue Pairs(IReadOnlyList<Value> words) => words switch
    {
        [ObjectValue whole] => whole,
        _ when words.Count % 2 == 0 => new ObjectValue(words.Chunk(2).Select(pair => (pair[0].ToString(), pair[1]))),
        _ => throw new PloinkyException(
            $"'call' takes pairs of a key and a value, and '{words[^1]}' has no value. Put text with spaces in quotes."),
    };

    /// <summary>Whether any argument could be sent in two ways.</summary>
    public static bool NeedSchema(ObjectValue arguments) =>
        arguments.Members.Any(member => member.Value is not TextValue text || ValueJson.TryParse(text.Text, out _));

    public static JsonObject ToJson(ObjectValue arguments, JsonNode? schema)
    {
        var properties = (schema as JsonObject)?["properties"] as JsonObject;
        var converted = arguments.Members.Select(member => (member.Name, Convert(member.Value, [.. TypesOf(properties?[member.Name])])));
        return JsonNode.Parse(ValueJson.Write(new ObjectValue(converted)))!.AsObject();
    }

    private static Value Convert(Value value, List<string> types) => value switch
    {
        _ when types.Count == 0 || Fits(value, types) => value,
        TextValue text when ValueJson.TryParse(text.Text, out var parsed) && Fits(parsed, types) => parsed,
        _ when types.Contains("string") => value.ToString(),
        _ => value,
    };

    private static bool Fits(Value value, List<string> types) => value switch
    {
        TextValue => types.Contains("string"),
        NumberValue => types.Contains("number") || types.Contains("integer"),
        BooleanValue => types.Contains("boolean"),
        ArrayValue => types.Contains("array"),
        ObjectValue => types.Contains("object"),
        _ => types.Contains("null"),
    };

    private static IEnumerable<string> TypesOf(JsonNode? schema) => (schema as JsonObject)?["type"] switch
    {
        JsonValue type => [type.ToString()],
        JsonArray types => types.Select(type => $"{type}"),
        _ => schema is JsonObject choice && (choice["anyOf"] ?? choice["oneOf"]) is JsonArray options ? options.SelectMany(TypesOf) : [],
    };
}
