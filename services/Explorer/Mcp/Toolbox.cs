using System.Reflection;
using System.Text;
using System.Text.Json;
using ModelContextProtocol;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;
using Ploinky.Core;

namespace Ploinky.Explorer.Mcp;

/// <summary>Runs tools: checks the arguments, bounds the result, and turns a failure into a result that names its cause.</summary>
internal sealed class Toolbox
{
    private readonly OrderedDictionary<string, (McpServerTool Tool, ArgumentCheck Arguments)> _tools = [];
    private readonly ExplorerLimits _limits;

    public Toolbox(IEnumerable<object> targets, ExplorerLimits limits)
    {
        _limits = limits;
        var json = new JsonSerializerOptions(McpJsonUtilities.DefaultOptions);
        json.TypeInfoResolverChain.Add(ExplorerJson.Default);
        var options = new McpServerToolCreateOptions { SerializerOptions = json, SchemaCreateOptions = ArgumentCheck.SchemaOptions };
        foreach (var target in targets)
        {
            foreach (var method in target.GetType().GetMethods().Where(method => method.IsDefined(typeof(McpServerToolAttribute))))
            {
                var tool = McpServerTool.Create(method, target, options);

                // The protocol's defaults are a destructive tool in an open world, so both are always spelt out.
                var hints = tool.ProtocolTool.Annotations ??= new();
                hints.ReadOnlyHint ??= false;
                hints.DestructiveHint ??= hints.ReadOnlyHint == false;
                hints.OpenWorldHint = false;
                _tools.Add(tool.ProtocolTool.Name, (tool, new(tool.ProtocolTool)));
            }
        }
    }

    /// <summary>Whether an exception is the caller's or the disk's doing, and so has a message that is meant for the caller.</summary>
    public static bool IsExpected(Exception failure) => failure is PloinkyException or IOException or UnauthorizedAccessException;

    public ValueTask<ListToolsResult> ListAsync(RequestContext<ListToolsRequestParams> _, CancellationToken __) =>
        new(new ListToolsResult { Tools = [.. _tools.Values.Select(entry => entry.Tool.ProtocolTool)] });

    public async ValueTask<CallToolResult> CallAsync(RequestContext<CallToolRequestParams> request, CancellationToken cancellation)
    {
        try
        {
            var call = request.Params;
            var (tool, check) = _tools.TryGetValue(call.Name, out var found)
                ? found
                : throw new PloinkyException($"Unknown tool: {call.Name}");
            call.Arguments = check.Accept(call.Arguments);
            var result = await tool.InvokeAsync(request, cancellation);
            return result.Content is [TextContentBlock block] && Encoding.UTF8.GetByteCount(block.Text) > _limits.Output.Value
                ? throw new PloinkyException(_limits.Output.ExceededBy("The result"))
                : result;
        }
        catch (Exception e) when (IsExpected(e))
        {
            return new() { IsError = true, Content = [new TextContentBlock { Text = $"Error: {e.Message}" }] };
        }
    }
}
