using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Router.Access;
using Ploinky.Router.Aggregation;
using Ploinky.Router.Audit;
using Ploinky.Router.Authorization;
using Ploinky.Router.Backends;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Rest;

/// <summary>A workload's tools as REST. Arguments come from the query and from a JSON body, which wins.</summary>
internal sealed class ToolApi(
    RestCalls rest, Catalog catalog, Visibility visibility, Auditor auditor, BackendPool backends, MessageLimits limits)
{
    /// <summary><c>/apis/agent/tool</c>. A tool that fails gives a failing status.</summary>
    public Task<IResult> CallAsync(HttpContext context, string workload, string tool) => RestCalls.RespondAsync(async () =>
    {
        var result = await CallAsync(context, workload, tool, await BodyAsync(context), []);
        return JsonNode.DeepEquals((result as JsonObject)?["isError"], true)
            ? throw new RestException(StatusCodes.Status500InternalServerError, ErrorText(result))
            : new JsonObject { ["ok"] = true, ["result"] = result };
    });

    /// <summary><c>/apis/agent</c>, where <c>command</c> or <c>tool</c> says what to do.</summary>
    public Task<IResult> CommandAsync(HttpContext context, string workload) => RestCalls.RespondAsync(async () =>
    {
        var body = await BodyAsync(context);
        if ((RestCalls.Take(body, "tool") ?? context.Request.Query["tool"]) is { } tool)
        {
            var result = await CallAsync(context, workload, tool, RestCalls.ArgumentsIn(body), ["tool"]);
            return new JsonObject { ["ok"] = true, ["result"] = result };
        }

        switch (RestCalls.Take(body, "command") ?? context.Request.Query["command"])
        {
            case "methods" when backends.FindVirtual(workload) is not null:
                // What the caller may see depends on each member's rules too.
                var list = await rest.SendAsync(workload, ListKind.Tools.Method, null, CallOrigin.Of(context), context.RequestAborted);
                return new JsonArray([.. list["tools"]!.AsArray().Select(entry => (string?)entry!["name"])]);
            case "methods":
                var shown = (await ToolsAsync(workload, context.RequestAborted))
                    .Where(one => visibility.Shows(Caller.Of(context), workload, ListKind.Tools, one.Value));
                return new JsonArray([.. shown.Select(one => one.Key)]);
            case "status":
                await rest.SendAsync(workload, "ping", null, CallOrigin.Of(context), context.RequestAborted);
                return new JsonObject { ["ok"] = true };
            default:
                throw new RestException(
                    StatusCodes.Status400BadRequest, "Give \"tool\" and its arguments, or a \"command\" of methods or status.");
        }
    });

    private static string ErrorText(JsonNode result) =>
        string.Join(
            '\n', (result["content"] as JsonArray ?? []).OfType<JsonObject>().Select(item => item["text"]?.ToString()).OfType<string>());

    /// <summary>
    /// A query holds only text. It is read as JSON where the tool wants something else, and left for the tool to refuse if it is not.
    /// </summary>
    private static JsonNode? FromQuery(string text, JsonNode? schema)
    {
        var type = (schema as JsonObject)?["type"];
        try
        {
            return type is null || type.ToJsonString().Contains("string", StringComparison.Ordinal) ? text : JsonNode.Parse(text);
        }
        catch (JsonException)
        {
            return text;
        }
    }

    private async Task<JsonNode> CallAsync(HttpContext context, string workload, string tool, JsonObject arguments, string[] reserved)
    {
        var definition = await DefinitionAsync(context, workload, tool);
        var properties = (JsonObject.Create(definition)!["inputSchema"] as JsonObject)?["properties"] as JsonObject;
        foreach (var (name, values) in context.Request.Query.ExceptBy(reserved, parameter => parameter.Key))
        {
            var schema = properties?[name] as JsonObject;
            arguments.TryAdd(name, schema?["type"]?.ToString() == "array" && values is not [['[', ..]]
                ? new JsonArray([.. values.Select(value => FromQuery(value!, schema["items"]))])
                : FromQuery(values[^1]!, schema));
        }

        return await rest.CallToolAsync(workload, tool, arguments, CallOrigin.Of(context), context.RequestAborted);
    }

    private async Task<JsonElement> DefinitionAsync(HttpContext context, string workload, string tool)
    {
        try
        {
            return (await ToolsAsync(workload, context.RequestAborted)).TryGetValue(tool, out var definition)
                ? definition
                : throw new GatewayException(Failure.UnknownName, $"The workload '{workload}' has no tool '{tool}'.");
        }
        catch (GatewayException e)
        {
            auditor.RecordMiss(ListKind.Tools, tool, workload, CallOrigin.Of(context), e);
            throw;
        }
    }

    private async Task<JsonObject> BodyAsync(HttpContext context) => context.Request.Method is "GET" or "POST"
        ? rest.ParseBody(await limits.ReadBodyAsync(context.Request))
        : throw new RestException(StatusCodes.Status405MethodNotAllowed, "Call a tool with GET or POST.");

    private async Task<OrderedDictionary<string, JsonElement>> ToolsAsync(string workload, CancellationToken cancellation) =>
        (await catalog.ToolsOfAsync(await backends.RouteAsync(workload, cancellation), cancellation)).Items;
}
