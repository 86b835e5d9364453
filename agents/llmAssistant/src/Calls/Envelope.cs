using System.Text.Json;

namespace Ploinky.LlmAssistant.Calls;

/// <summary>A request in any of its shapes: the agent server's, JSON-RPC's, one inside the other, or bare arguments.</summary>
internal sealed record Envelope(string? Tool, Arguments Arguments)
{
    private const int MaxWrappers = 4;

    private static readonly string[] Wrappers = ["input", "arguments", "params.arguments", "params.input"];
    private static readonly string[] Names = ["tool", "params.name", "params.tool_name", "name", "tool_name"];

    public static Envelope Parse(string request)
    {
        var (current, tool) = (ObjectIn(request), (string?)null);
        for (var depth = 0; ; depth++)
        {
            tool ??= First(current, Names, JsonValueKind.String)?.ToString();
            if (depth == MaxWrappers || First(current, Wrappers, JsonValueKind.Object) is not { } inner)
            {
                return new(tool, new(current));
            }

            current = inner;
        }
    }

    private static JsonElement ObjectIn(string request)
    {
        try
        {
            return JsonElement.Parse(string.IsNullOrWhiteSpace(request) ? "{}" : request) is { ValueKind: JsonValueKind.Object } root
                ? root
                : throw new ToolException("The request must be a JSON object.");
        }
        catch (JsonException e)
        {
            throw new ToolException($"The request is not JSON: {e.Message}");
        }
    }

    private static JsonElement? First(JsonElement parent, string[] paths, JsonValueKind kind) =>
        paths.Select(path => path.Split('.').Aggregate((JsonElement?)parent, Member)).FirstOrDefault(found => found?.ValueKind == kind);

    private static JsonElement? Member(JsonElement? parent, string name) =>
        parent is { ValueKind: JsonValueKind.Object } found && found.TryGetProperty(name, out var member) ? member : null;
}
