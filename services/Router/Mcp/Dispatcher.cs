using System.Text.Json.Nodes;
using Ploinky.Router.Aggregation;
using Ploinky.Router.Authorization;
using Ploinky.Router.Backends;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Mcp;

/// <summary>Decides who answers a request: the Router, or which workload.</summary>
internal sealed class Dispatcher(CallPipeline pipeline, BackendPool backends, Catalog catalog, Owners owners, Visibility visibility)
{
    /// <exception cref="GatewayException">The request does not name what it is about.</exception>
    public static string NameOf(RpcMessage request) => request.Name ?? throw new GatewayException(
        Failure.InvalidParams,
        $"{request.Method} needs params.{(request.Method!.StartsWith("resources/", StringComparison.Ordinal) ? "uri" : "name")}.");

    /// <summary>On one workload's endpoint, everything but the greeting is passed on untouched.</summary>
    public ValueTask<RpcMessage> AnswerAsync(McpRequest request, CancellationToken cancellation)
    {
        var (workload, message, origin) = request;
        if (message.IsCall || message.Method == "resources/subscribe")
        {
            _ = NameOf(message);
        }

        return message.Method switch
        {
            "initialize" => GreetAsync(workload, origin.Client, cancellation),
            "server/discover" when origin.Client.Era == Era.Modern => GreetAsync(workload, origin.Client, cancellation),
            "server/discover" or "subscriptions/listen" => throw NotFound(message),
            _ when workload is not null => pipeline.SendAsync(new(workload, message, origin), cancellation),
            _ => ToAggregateAsync(message, origin, cancellation),
        };
    }

    public async ValueTask<JsonBytes> DescribeAsync(string? workload, CancellationToken cancellation) =>
        workload is null ? Greetings.OfAggregate : await (await backends.GetAsync(workload, cancellation)).DescribeAsync(cancellation);

    private static GatewayException NotFound(RpcMessage request) => new(Failure.UnknownMethod, $"Method not found: {request.Method}");

    private async ValueTask<RpcMessage> GreetAsync(string? workload, ClientProfile client, CancellationToken cancellation) =>
        Greetings.For(client, await DescribeAsync(workload, cancellation));

    private ValueTask<RpcMessage> ToAggregateAsync(RpcMessage request, CallOrigin origin, CancellationToken cancellation) =>
        request.Method switch
        {
            "tools/call" => ToOwnerAsync(ListKind.Tools, request, origin, cancellation),
            "prompts/get" => ToOwnerAsync(ListKind.Prompts, request, origin, cancellation),
            "resources/read" or "resources/subscribe" => ToOwnerAsync(ListKind.Resources, request, origin, cancellation),
            "completion/complete" => CompleteAsync(request, origin, cancellation),
            _ when ListKind.Of(request.Method) is { } kind => ListAsync(kind, request, origin, cancellation),
            _ when request.Agent is { } workload => pipeline.SendAsync(new(workload, request, origin), cancellation),
            "ping" => new(RpcMessage.Done),
            _ => throw NotFound(request),
        };

    private async ValueTask<RpcMessage> ToOwnerAsync(ListKind kind, RpcMessage request, CallOrigin origin, CancellationToken cancellation)
    {
        var target = await owners.FindAsync(kind, request.Name!, request.Agent, origin, cancellation);
        return await pipeline.SendAsync(new(target.Workload, request.WithName(target.Name), origin), cancellation);
    }

    private ValueTask<RpcMessage> CompleteAsync(RpcMessage request, CallOrigin origin, CancellationToken cancellation) =>
        Completions.AskOwnerAsync(
            request,
            (kind, name) => catalog.FindAsync(kind, name, request.Agent, cancellation),
            (workload, renamed) => pipeline.SendAsync(new(workload, renamed, origin), cancellation));

    private async ValueTask<RpcMessage> ListAsync(ListKind kind, RpcMessage request, CallOrigin origin, CancellationToken cancellation)
    {
        if (request.Params["cursor"].Text is [_, ..])
        {
            throw new GatewayException(Failure.InvalidParams, "A merged list comes whole, so it has no cursor.");
        }

        var only = request.Agent;
        if (only is not null)
        {
            await backends.RouteAsync(only, cancellation);
        }

        var list = await catalog.ListAsync(kind, cancellation);
        var items = list.Items((workload, item) => visibility.Shows(origin.Caller, workload, kind, item));
        items.RemoveAll(item => only is not null && MergedList.WorkloadOf(item!) != only);
        var result = new JsonObject { [kind.Member] = items };
        if (only is null && list.Errors() is { Count: > 0 } errors)
        {
            result["_meta"] = new JsonObject { ["router"] = new JsonObject { ["errors"] = errors } };
        }

        return RpcMessage.Success(result);
    }
}
