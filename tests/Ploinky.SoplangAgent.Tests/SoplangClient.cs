using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ploinky.SoplangAgent.Tests;

/// <summary>soplangAgent's tools, with their results parsed.</summary>
public sealed class SoplangClient(RawMcpClient mcp)
{
    public RawMcpClient Mcp { get; } = mcp;

    public static string Marker(string kind, object fields) => $"<!-- {{\"achilles-ide-{kind}\":{JsonSerializer.Serialize(fields)}}} -->\n";

    /// <summary>A file that holds one document.</summary>
    public static string Document(string commands, string? id = null) => Marker("document", new { id, commands });

    public static string[] Strings(JsonNode? array) => [.. array!.AsArray().Select(item => (string)item!)];

    /// <param name="method">As <c>Plugin.method</c>.</param>
    public static object Request(string method, params object?[] parameters) =>
        new { pluginName = method.Split('.')[0], methodName = method.Split('.')[1], @params = parameters };

    public async Task<JsonNode?> ToolAsync(string tool, object? arguments = null) =>
        JsonNode.Parse(await Mcp.CallTextAsync(tool, arguments));

    /// <summary>The message of a call that must fail.</summary>
    public async Task<string> RefusalAsync(string tool, object? arguments = null)
    {
        var result = await Mcp.CallAsync(tool, arguments);
        Assert.True((bool?)result["isError"], $"{tool} succeeded: {result.ToJsonString()}");
        return RawMcpClient.TextOf(result);
    }

    public Task<JsonNode?> CallAsync(string method, params object?[] parameters) => ToolAsync("soplang-tool", Request(method, parameters));

    public Task<string> FailAsync(string method, params object?[] parameters) => RefusalAsync("soplang-tool", Request(method, parameters));

    public async Task<JsonNode> BuildFromMarkdownAsync() => (await CallAsync("SoplangBuilder.buildFromMarkdown"))!;

    /// <summary>A text as it is, any other value as JSON, and null for none.</summary>
    public async Task<string?> ValueAsync(string document, string name) =>
        await CallAsync("Workspace.getVarValue", document, name) is var value && value is JsonValue
            ? value.ToString()
            : value?.ToJsonString();

    public Task WaitForAsync(string document, string name, string? expected) =>
        Eventually.Gives(() => ValueAsync(document, name), value => value == expected, $"{document}/{name} is {expected}");

    /// <summary>Runs code, and gives its variable <c>r</c>.</summary>
    public async Task<string?> RunAsync(string code) => await ValueAsync((string)(await CallAsync("Workspace.runCode", code))!, "r");
}
