using System.Text.Json.Nodes;
using Ploinky.Router.Aggregation;
using Ploinky.Router.Authorization;
using Ploinky.Router.Calls;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Rest;

/// <summary>The form of <c>/mcp</c> that needs no MCP client: <c>{ "command": "tool", "tool": "echo", "message": "hi" }</c>.</summary>
internal sealed class PlainCommands(RestCalls rest, Catalog catalog, Owners owners, Visibility visibility, WorkloadDirectory directory)
{
    public Task<IResult> RunAsync(
        ReadOnlyMemory<byte> json, CallOrigin origin, CancellationToken cancellation) => RestCalls.RespondAsync(() =>
    {
        var body = rest.ParseBody(json);
        if (directory is { IsLoaded: true, Current.Routes.Count: 0 })
        {
            throw new RestException(StatusCodes.Status503ServiceUnavailable, "No agent is enabled in this workspace.");
        }

        return RestCalls.Take(body, "command")?.ToLowerInvariant() switch
        {
            "list_tools" or "tools" or "methods" or "tools/list" => ListAsync(ListKind.Tools, origin, cancellation),
            "list_resources" or "resources" or "resources/list" => ListAsync(ListKind.Resources, origin, cancellation),
            "tool" or "tools/call" => CallAsync(body, origin, cancellation),
            "resources/read" => ReadAsync(body, origin, cancellation),
            "ping" => PingAsync(body, origin, cancellation),
            var other => throw BadRequest(
                (other is null ? "The body has neither \"jsonrpc\" nor \"command\"." : $"Unknown command '{other}'.")
                + " The commands are list_tools, list_resources, tool, resources/read and ping."),
        };
    });

    private static RestException BadRequest(string message) => new(StatusCodes.Status400BadRequest, message);

    private async Task<JsonNode> ListAsync(ListKind kind, CallOrigin origin, CancellationToken cancellation)
    {
        var list = await catalog.ListAsync(kind, cancellation);
        var items = list.Items((workload, item) => visibility.Shows(origin.Caller, workload, kind, item));
        foreach (var item in items)
        {
            item!["agent"] = MergedList.WorkloadOf(item);
        }

        var reply = new JsonObject { [kind.Member] = items, ["errors"] = list.Errors() };
        if (kind == ListKind.Tools)
        {
            reply["emptyAgents"] = new JsonArray(
                [.. list.Listings.Where(listing => listing is { Error: null, Items.Count: 0 }).Select(listing => listing.Workload)]);
        }

        return reply;
    }

    private async Task<JsonNode> CallAsync(JsonObject body, CallOrigin origin, CancellationToken cancellation)
    {
        var name = RestCalls.Take(body, "tool", "toolName", "name") ?? throw BadRequest("Name the tool in \"tool\".");
        var target = await owners.FindAsync(ListKind.Tools, name, RestCalls.Take(body, "agent"), origin, cancellation);
        var result = await rest.CallToolAsync(target.Workload, target.Name, RestCalls.ArgumentsIn(body), origin, cancellation);
        return new JsonObject { ["result"] = result, ["agent"] = target.Workload, ["tool"] = target.Name, ["errors"] = new JsonArray() };
    }

    private async Task<JsonNode> ReadAsync(JsonObject body, CallOrigin origin, CancellationToken cancellation)
    {
        var uri = RestCalls.Take(body, "uri") ?? throw BadRequest("Name the resource in \"uri\".");
        var target = await owners.FindAsync(ListKind.Resources, uri, RestCalls.Take(body, "agent"), origin, cancellation);
        var resource = await rest.SendAsync(target.Workload, "resources/read", new() { ["uri"] = uri }, origin, cancellation);
        return new JsonObject { ["resource"] = resource, ["agent"] = target.Workload, ["errors"] = new JsonArray() };
    }

    private async Task<JsonNode> PingAsync(JsonObject body, CallOrigin origin, CancellationToken cancellation)
    {
        var agent = RestCalls.Take(body, "agent") ?? throw BadRequest("Name the agent in \"agent\".");
        return new JsonObject { ["result"] = await rest.SendAsync(agent, "ping", null, origin, cancellation), ["agent"] = agent };
    }
}
