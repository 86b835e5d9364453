using System.Reflection;
using System.Text;
using System.Text.Json;
using Microsoft.Extensions.AI;
using ModelContextProtocol;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;
using Ploinky.Core;

namespace Ploinky.Explorer.Mcp;

/// <summary>Runs tools: checks the arguments, bounds the result, and turns a failure into a result that names its cause.</summary>
internal sealed class Toolbox
{
    private readonly OrderedDictionary<string, (Tool Tool, ArgumentCheck Check, AIFunction Function)> _tools = [];
    private readonly ExplorerLimits _limits;

    public Toolbox(IEnumerable<object> targets, ExplorerLimits limits)
    {
        _limits = limits;
        var json = new JsonSerializerOptions(McpJsonUtilities.DefaultOptions);
        json.TypeInfoResolverChain.Add(ExplorerJson.Default);
        var options = new McpServerToolCreateOptions { SerializerOptions = json, SchemaCreateOptions = ArgumentCheck.SchemaOptions };
        var binding = new AIFunctionFactoryOptions { SerializerOptions = json, MarshalResult = (result, _, _) => new(result) };
        foreach (var target in targets)
        {
            foreach (var method in target.GetType().GetMethods().Where(method => method.IsDefined(typeof(McpServerToolAttribute))))
            {
                var tool = McpServerTool.Create(method, target, options).ProtocolTool;

                // The protocol's defaults are a destructive tool in an open world, so both are always spelt out.
                var hints = tool.Annotations ??= new();
                hints.ReadOnlyHint ??= false;
                hints.DestructiveHint ??= hints.ReadOnlyHint == false;
                hints.OpenWorldHint = false;
                _tools.Add(tool.Name, (tool, new(tool), AIFunctionFactory.Create(method, target, binding)));
            }
        }
    }

    public IEnumerable<Tool> Tools => _tools.Values.Select(entry => entry.Tool);

    /// <summary>Whether an exception is the caller's or the disk's doing, and so has a message that is meant for the caller.</summary>
    public static bool IsExpected(Exception failure) => failure is PloinkyException or IOException or UnauthorizedAccessException;

    public async ValueTask<CallToolResult> CallAsync(CallToolRequestParams call, CancellationToken cancellation)
    {
        try
        {
            var tool = _tools.TryGetValue(call.Name, out var found) ? found : throw new PloinkyException($"Unknown tool: {call.Name}");
            var arguments = tool.Check.Accept(call.Arguments).ToDictionary(argument => argument.Key, object? (argument) => argument.Value);
            var block = await tool.Function.InvokeAsync(new(arguments), cancellation) switch
            {
                string text when Encoding.UTF8.GetByteCount(text) > _limits.Output.Value =>
                    throw new PloinkyException(_limits.Output.ExceededBy("The result")),
                string text => new TextContentBlock { Text = text },
                var other => (ContentBlock)other!,
            };
            return new() { Content = [block] };
        }
        catch (Exception e) when (IsExpected(e))
        {
            return new() { IsError = true, Content = [new TextContentBlock { Text = $"Error: {e.Message}" }] };
        }
    }
}
