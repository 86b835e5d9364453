using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Policy;

/// <summary>A tool that is filtered out, or called by the name that it had before an override, does not exist.</summary>
internal sealed class ToolFilter : ICallStep
{
    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation) =>
        call.Tool is { } tool && call.Rules.Tools.OriginalOf(tool) is null ? throw Unknown(call) : next(call, cancellation);

    public static GatewayException Unknown(McpCall call) =>
        new(Failure.UnknownName, $"The workload '{call.Workload}' has no tool '{call.Tool}'.") { Grounds = "It is not offered." };
}
