using Ploinky.Router.Backends;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Policy;

/// <summary>A workload that is not known yet could turn up further down, and the call would then have passed none of its rules.</summary>
internal sealed class KnownWorkloads(BackendPool backends) : ICallStep
{
    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation) =>
        call.Route is null ? throw backends.Unknown(call.Workload) : next(call, cancellation);
}
