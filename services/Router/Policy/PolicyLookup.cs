using Ploinky.Router.Backends;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Policy;

/// <summary>Gives a call its route and rules, so that every later step judges it by the same ones.</summary>
internal sealed class PolicyLookup(PolicyBook book, WorkloadDirectory directory) : ICallStep
{
    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation) =>
        directory.IsLoaded ? next(WithRules(call), cancellation) : WhenLoadedAsync(call, next, cancellation);

    private async ValueTask<RpcMessage> WhenLoadedAsync(McpCall call, CallHandler next, CancellationToken cancellation)
    {
        await directory.WhenAsync(_ => true, BackendPool.StartPatience, cancellation);
        return await next(WithRules(call), cancellation);
    }

    private McpCall WithRules(McpCall call) => directory.Current.Find(call.Workload) is { } route
        ? call with { Route = route, Rules = book.For(route) }
        : call with { Route = null, Rules = book.For(call.Workload) };
}
