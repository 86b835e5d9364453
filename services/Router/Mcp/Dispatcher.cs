using System.Text.Json.Nodes;
using Ploinky.Router.Aggregation;
using Ploinky.Router.Backends;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Mcp;

/// <summary>Decides who answers a request: the Router, or which workload.</summary>
internal sealed class Dispatcher(CallPipeline pipeline, BackendPool backends, Catalog catalog)
{
    /// <summary>On one workload's endpoint, everything but the handshake is passed on untouched.</summary>
    public ValueTask<RpcMessage> ToWorkloadAsync(string workload, RpcMessage request, CallOrigin origin, CancellationToken cancellation) =>
        request switch
        {
            { Method: "initialize" } => GreetAsAsync(workload, request, cancellation),
            { Method: "tools/call" or "prompts/get" or "resources/read", Name: null } => throw Unnamed(request),
            _ => pipeline.SendAsync(new(workload, request, origin), cancellation),
        };

    public ValueTask<RpcMessage> ToAggregateAsync(
        RpcMessage request, CallOrigin origin, CancellationToken cancellation) => request.Method switch
    {
        "tools/call" => ToOwnerAsync(ListKind.Tools, request, origin, cancellation),
        "prompts/get" => ToOwnerAsync(ListKind.Prompts, request, origin, cancellation),
        "resources/read" => ToOwnerAsync(ListKind.Resources, request, origin, cancellation),
        "initialize" => new(Handshake.Answer(request, new()
        {
            ["capabilities"] = JsonNode.Parse("""{ "tools": {}, "resources": {}, "prompts": {} }"""),
            ["serverInfo"] = Handshake.RouterInfo(),
        })),
        _ when ListKind.All.FirstOrDefault(kind => kind.Method == request.Method) is { } kind =>
            ListAsync(kind, request.Agent, cancellation),
        _ when request.Agent is { } workload => pipeline.SendAsync(new(workload, request, origin), cancellation),
        "ping" => new(RpcMessage.Success(new JsonObject())),
        _ => throw new GatewayException(Failure.UnknownMethod, $"Method not found: {request.Method}"),
    };

    private static GatewayException Unnamed(RpcMessage request) =>
        new(Failure.InvalidParams, $"{request.Method} needs params.{(request.Method == "resources/read" ? "uri" : "name")}.");

    private async ValueTask<RpcMessage> GreetAsAsync(string workload, RpcMessage request, CancellationToken cancellation) =>
        Handshake.Answer(request, await (await backends.GetAsync(workload, cancellation)).DescribeAsync(cancellation));

    private async ValueTask<RpcMessage> ToOwnerAsync(ListKind kind, RpcMessage request, CallOrigin origin, CancellationToken cancellation)
    {
        var target = await catalog.FindAsync(kind, request.Name ?? throw Unnamed(request), request.Agent, cancellation);
        return await pipeline.SendAsync(new(target.Workload, request.WithName(target.Name), origin), cancellation);
    }

    private async ValueTask<RpcMessage> ListAsync(ListKind kind, string? only, CancellationToken cancellation)
    {
        if (only is not null)
        {
            await backends.RouteAsync(only, cancellation);
        }

        var list = await catalog.ListAsync(kind, cancellation);
        var items = list.Items();
        items.RemoveAll(item => only is not null && MergedList.WorkloadOf(item!) != only);
        var result = new JsonObject { [kind.Member] = items };
        if (only is null && list.Errors() is { Count: > 0 } errors)
        {
            result["_meta"] = new JsonObject { ["router"] = new JsonObject { ["errors"] = errors } };
        }

        return RpcMessage.Success(result);
    }
}
