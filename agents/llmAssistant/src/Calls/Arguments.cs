using System.Text.Json;
using Ploinky.LlmAssistant.Models;

namespace Ploinky.LlmAssistant.Calls;

/// <summary>A tool's arguments. Reading one checks it, and a fault names the field.</summary>
/// <param name="prefix">Where these fields are in the request, such as <c>diffs[2].</c></param>
internal sealed class Arguments(JsonElement fields, string prefix = "")
{
    public string Text(string name) => OptionalText(name) ?? throw Fault(name, "is required, and must be a string");

    public string FilledText(string name) => Text(name) is var text && text.Trim() != "" ? text : throw Fault(name, "must not be empty");

    public string? OptionalText(string name)
    {
        try
        {
            return Find(name, JsonValueKind.String, "a string")?.GetString();
        }
        catch (InvalidOperationException)
        {
            throw Fault(name, "holds half of a surrogate pair, which is not text");
        }
    }

    public double Number(string name) =>
        Find(name, JsonValueKind.Number, "a number")?.GetDouble() ?? throw Fault(name, "is required, and must be a number");

    public List<Arguments> FilledList(string name) => Find(name, JsonValueKind.Array, "a list") is { } list && list.GetArrayLength() > 0
        ? [.. list.EnumerateArray().Select((item, index) => Item(item, $"{name}[{index}]"))]
        : throw Fault(name, "is required, and must not be empty");

    public Mode Mode() => OptionalText("mode") switch
    {
        null or "fast" => Models.Mode.Fast,
        "deep" => Models.Mode.Deep,
        _ => throw Fault("mode", "must be fast or deep"),
    };

    private Arguments Item(JsonElement item, string name) =>
        item.ValueKind == JsonValueKind.Object ? new(item, $"{prefix}{name}.") : throw Fault(name, "must be an object");

    private JsonElement? Find(string name, JsonValueKind kind, string wanted) =>
        !fields.TryGetProperty(name, out var value) || value.ValueKind == JsonValueKind.Null ? null
        : value.ValueKind == kind ? value
        : throw Fault(name, $"must be {wanted}");

    private ToolException Fault(string name, string fault) => new($"'{prefix}{name}' {fault}.");
}
