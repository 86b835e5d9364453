using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Policy;

/// <summary>
/// Gives a tool the name that its server knows. It comes late, so that tasks, history and audit have the name that callers use.
/// </summary>
internal sealed class ToolRenaming(WorkloadDirectory directory) : ICallStep
{
    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation)
    {
        if (call.Route is null)
        {
            // Were it to appear while the call waits for it, the call would have passed none of its RunConfig's rules.
            throw directory.IsLoaded
                ? new GatewayException(Failure.UnknownWorkload, $"No workload is named '{call.Workload}'.")
                : new GatewayException(Failure.Unavailable, "The Router has not heard from the Workloads service yet.");
        }

        return call.Tool is { } tool && call.Rules.Tools.ChangesAnything
            ? next(call with { Request = call.Request.WithName(call.Rules.Tools.OriginalOf(tool)!) }, cancellation)
            : next(call, cancellation);
    }
}
