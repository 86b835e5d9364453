using Ploinky.Policies;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Policy;

/// <summary>Plain HTTP for an agent's own routes, dressed as a call so that it passes the same steps. This one ends it.</summary>
/// <param name="Path">As the agent will see it.</param>
/// <param name="Forward">Answers the client, and gives the status.</param>
internal sealed record ProxiedRequest(string Method, string Path, Func<Task<int>> Forward)
{
    public RpcMessage ToMessage() => RpcMessage.RequestWith("http", JsonBytes.Object(("name", JsonBytes.Of(Path))));
}

/// <summary>
/// The Router cannot tell which tool a plain request amounts to. So where tools are restricted, only the paths that the policy
/// opens are reached.
/// </summary>
internal sealed class ProxiedRequests : ICallStep
{
    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation) => call.Origin.Proxied switch
    {
        null => next(call, cancellation),
        var request when !call.Rules.Restricts || IsOpen(request.Path, call.Rules) => ForwardAsync(request),
        var request => throw new GatewayException(
            Failure.Forbidden, $"A policy restricts the tools of '{call.Workload}', and does not have {request.Path} in open_paths."),
    };

    /// <summary>A path that servers tidy up in different ways might be under another route than it seems.</summary>
    private static bool IsOpen(string path, Rules rules) =>
        !path.AsSpan().ContainsAny("%\\;") && !path.Contains("//", StringComparison.Ordinal)
        && rules.OpenPaths.Any(open => $"{path}/".StartsWith($"{open}/", StringComparison.Ordinal));

    private static async ValueTask<RpcMessage> ForwardAsync(ProxiedRequest request) => await request.Forward() is var status && status < 400
        ? RpcMessage.Done
        : RpcMessage.Failed(new(Failure.BadReply, $"HTTP {status}"));
}
