using Ploinky.Core.Workloads;
using Ploinky.Router.Calls;
using Ploinky.Router.Policy;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Ambiguity;

/// <summary>A lenient server might run <c>drop_table</c> for "Drop-Table", which a rule about <c>drop_table</c> does not cover.</summary>
internal sealed class ExactToolNames(Offers offers) : ICallStep
{
    // Ploinky's own servers match exactly. A task for a workload that is down comes here again when it runs.
    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation) =>
        call is { Rules.Restricts: true, Tool: not null, Route: { Kind: WorkloadKind.Mcp or WorkloadKind.Server } route }
        && route.State is WorkloadState.Running or WorkloadState.Starting or WorkloadState.Idle
            ? CheckAsync(call, next, cancellation)
            : next(call, cancellation);

    private static string Skeleton(string name) => string.Concat(name.Where(char.IsLetterOrDigit)).ToUpperInvariant();

    private async ValueTask<RpcMessage> CheckAsync(McpCall call, CallHandler next, CancellationToken cancellation)
    {
        var (name, listed) = (call.Rules.Tools.OriginalOf(call.Tool!)!, await offers.DefinitionsAsync(call.Route!, cancellation));
        return !listed.ContainsKey(name) && listed.Keys.Select(Skeleton).Contains(Skeleton(name))
            ? throw ToolFilter.Unknown(call)
            : await next(call, cancellation);
    }
}
