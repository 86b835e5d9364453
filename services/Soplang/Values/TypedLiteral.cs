namespace Ploinky.Soplang.Values;

/// <summary>The form <c>sop:type:JSON</c>, by which a text stands for a value of another type.</summary>
internal static class TypedLiteral
{
    private const string Prefix = "sop:";

    /// <summary>The value that a typed literal stands for. Anything else, a malformed one included, stays as it is.</summary>
    public static Value Decode(Value value)
    {
        if (value is not TextValue { Text: var text } || !text.StartsWith(Prefix, StringComparison.Ordinal))
        {
            return value;
        }

        return text.Split(':', 3) switch
        {
            [_, "undefined", _] => Value.None,
            [_, "object" or "array" or "number" or "boolean" or "string" or "null", var json]
                when ValueJson.TryParse(json.Replace("%27", "'", StringComparison.Ordinal), out var decoded) => decoded,
            _ => value,
        };
    }

    /// <summary>A literal's text from which <c>:=</c> makes what it would make of <paramref name="value"/>.</summary>
    public static string Encode(Value value) => value is ObjectValue or ArrayValue
        ? $"{Prefix}object:{ValueJson.Write(value).Replace("%", @"\u0025", StringComparison.Ordinal)}"
        : value.ToString();
}
