using Ploinky.Router.Aggregation;
using Ploinky.Router.Authorization;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Policy;

/// <summary>
/// Leaves in a page of one workload's list only what is offered, and what this caller may use. A shared cache must not hand that to
/// another caller, nor a resource that this one was allowed to read, so both are marked private.
/// </summary>
internal sealed class ListFilter(Offers offers) : ICallStep
{
    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation) =>
        call switch
        {
            { Request.IsCall: false, Rules.Restricts: true } when ListKind.Of(call.Request.Method) is { } kind =>
                FilterAsync(call, kind, next, cancellation),
            { Rules.Restricts: true, Request.Method: "resources/read" } => ReadAsync(call, next, cancellation),
            _ => next(call, cancellation),
        };

    private static RpcMessage AsPrivate(RpcMessage reply) =>
        reply.Result["cacheScope"].IsMissing ? reply : reply.WithResult(("cacheScope", JsonBytes.Of("private")));

    private static async ValueTask<RpcMessage> ReadAsync(McpCall call, CallHandler next, CancellationToken cancellation) =>
        AsPrivate(await next(call, cancellation));

    private async ValueTask<RpcMessage> FilterAsync(McpCall call, ListKind kind, CallHandler next, CancellationToken cancellation)
    {
        if (kind == ListKind.Tools && call is { Rules.PinsTools: true, Route: { } route })
        {
            // The first pins are taken from the whole list, and this may be one page of it.
            await offers.DefinitionsAsync(route, cancellation);
        }

        var reply = await next(call, cancellation);
        if (!reply.Result.IsObject)
        {
            return reply;
        }

        var items = reply.Result[kind.Member].Items()
            .Select(item => kind == ListKind.Tools ? offers.Offer(call.Workload, call.Rules, item) : item)
            .Where(item => Visibility.Shows(call.Origin.Caller, call.Workload, call.Route, call.Rules, kind, item));
        return AsPrivate(reply.WithResult((kind.Member, JsonBytes.Array(items))));
    }
}
