using Ploinky.Router.Aggregation;
using Ploinky.Router.Authorization;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Policy;

/// <summary>Leaves in a page of one workload's list only what is offered, and what this caller may use.</summary>
internal sealed class ListFilter(Offers offers) : ICallStep
{
    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation) =>
        call is { Request.IsCall: false, Rules.Restricts: true } && ListKind.Of(call.Request.Method) is { } kind
            ? FilterAsync(call, kind, next, cancellation)
            : next(call, cancellation);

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

        // A shared cache must not hand one caller's list to another.
        var scope = reply.Result["cacheScope"].IsMissing ? default : JsonBytes.Of("private");
        return reply.WithResult((kind.Member, JsonBytes.Array(items)), ("cacheScope", scope));
    }
}
