using System.Text;
using System.Text.Json;

namespace Ploinky.Workflows.Templates;

/// <param name="Call">Takes the arguments unevaluated, so that <c>and</c> and <c>or</c> can stop early.</param>
internal sealed record Function(int Least, int Most, Func<IEnumerable<JsonElement>, JsonElement> Call);

internal static class Functions
{
    private const int Any = int.MaxValue;

    public static IReadOnlyDictionary<string, Function> All { get; } = new Dictionary<string, Function>
    {
        ["json"] = Escaping(value => value.ToJson()),
        ["fromJson"] = Unary(FromJson),
        ["quote"] = Escaping(value => Values.Of(value.ToText()).ToJson()),
        ["urlquery"] = Escaping(value => Uri.EscapeDataString(value.ToText()).Replace("%20", "+", StringComparison.Ordinal)),
        ["len"] = Unary(value => Values.Of(Length(value))),
        ["not"] = Unary(value => Values.Of(!IsTrue(value))),
        ["and"] = new(1, Any, values => FirstOrLast(values, truth: false)),
        ["or"] = new(1, Any, values => FirstOrLast(values, truth: true)),
        ["index"] = new(2, Any, values => values.Aggregate(Index)),
        ["eq"] = Test(Any, values => values.Skip(1).Any(other => AreEqual(values[0], other))),
        ["ne"] = Test(2, values => !AreEqual(values[0], values[1])),
        ["lt"] = Test(2, values => Compare(values[0], values[1]) < 0),
        ["le"] = Test(2, values => Compare(values[0], values[1]) <= 0),
        ["gt"] = Test(2, values => Compare(values[0], values[1]) > 0),
        ["ge"] = Test(2, values => Compare(values[0], values[1]) >= 0),
    };

    /// <summary>As in Go: what is missing, zero or empty is false.</summary>
    public static bool IsTrue(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.True => true,
        JsonValueKind.Number => value.GetDouble() != 0,
        JsonValueKind.String or JsonValueKind.Array or JsonValueKind.Object => Length(value) > 0,
        _ => false,
    };

    private static Function Unary(Func<JsonElement, JsonElement> call) => new(1, 1, values => call(values.First()));

    /// <summary>Escaping what is escaped doubles it, so forty stages could ask for any amount of memory.</summary>
    private static Function Escaping(Func<JsonElement, string> escape) => Unary(value =>
        escape(value) is var text && text.Length <= Printer.MostCharacters
            ? Values.Of(text)
            : throw new WorkflowException($"It makes a text of more than {Printer.MostCharacters} characters."));

    private static Function Test(int most, Func<JsonElement[], bool> test) => new(2, most, values => Values.Of(test([.. values])));

    private static JsonElement FromJson(JsonElement text) => Values.Parse(text.AsString() ?? "") is var value && !value.IsMissing()
        ? value
        : throw new WorkflowException($"fromJson needs JSON text, not {text.Brief()}.");

    private static int Length(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.String => Encoding.UTF8.GetByteCount(value.AsString()!),
        JsonValueKind.Array => value.GetArrayLength(),
        JsonValueKind.Object => value.GetPropertyCount(),
        _ => throw new WorkflowException($"len needs text, a list or an object, not {value.Brief()}."),
    };

    private static JsonElement FirstOrLast(IEnumerable<JsonElement> values, bool truth)
    {
        var last = default(JsonElement);
        foreach (var value in values)
        {
            if (IsTrue(last = value) == truth)
            {
                break;
            }
        }

        return last;
    }

    private static JsonElement Index(JsonElement value, JsonElement key) => (value.ValueKind, key.ValueKind) switch
    {
        (JsonValueKind.Object or JsonValueKind.Null or JsonValueKind.Undefined, JsonValueKind.String) => value.At(key.AsString()!),
        (JsonValueKind.Array, JsonValueKind.Number) when key.TryGetInt32(out var at) && at >= 0 && at < value.GetArrayLength() => value[at],
        _ => throw new WorkflowException($"{value.Brief()} has no index {key.Brief()}."),
    };

    private static bool AreEqual(JsonElement a, JsonElement b) =>
        (a.Is("number") && b.Is("number")) || (a.Is("string") && b.Is("string")) ? Compare(a, b) == 0 : a.ToJson() == b.ToJson();

    private static int Compare(JsonElement a, JsonElement b) => (a.ValueKind, b.ValueKind) switch
    {
        (JsonValueKind.Number, JsonValueKind.Number) =>
            a.TryGetInt64(out var x) && b.TryGetInt64(out var y) ? x.CompareTo(y) : a.GetDouble().CompareTo(b.GetDouble()),
        (JsonValueKind.String, JsonValueKind.String) => string.CompareOrdinal(a.AsString(), b.AsString()),
        _ => throw new WorkflowException($"{a.Brief()} cannot be compared with {b.Brief()}."),
    };
}
