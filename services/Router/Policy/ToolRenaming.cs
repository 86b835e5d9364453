using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Policy;

/// <summary>
/// Gives a tool the name that its server knows. It comes late, so that tasks, history and audit have the name that callers use.
/// </summary>
internal sealed class ToolRenaming : ICallStep
{
    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation) =>
        call.Tool is { } tool && call.Rules.Tools.ChangesAnything
            ? next(call with { Request = call.Request.WithName(call.Rules.Tools.OriginalOf(tool)!) }, cancellation)
            : next(call, cancellation);
}
