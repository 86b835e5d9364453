using Ploinky.Router.Calls;
using Ploinky.Router.Links;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Bridge;

/// <summary>A link to a server whose era is known. It takes requests from clients of either era.</summary>
/// <param name="description">The server's capabilities, <c>serverInfo</c> and instructions, as <c>initialize</c> gives them.</param>
internal abstract class Connection(Link link, JsonBytes description) : IDisposable
{
    public RpcMessage Greeting { get; } = RpcMessage.Success(description);

    public string? Instance { get; } = link.Setup.Route.Instance;

    public bool IsClosed => link.Closed.IsCancellationRequested;

    /// <summary>The resources that the server has agreed to report on.</summary>
    public HashSet<string> Watched { get; } = [];

    protected Link Link => link;

    protected JsonBytes Capabilities { get; } = description["capabilities"];

    public abstract ValueTask<RpcMessage> SendAsync(RpcMessage request, CallOrigin origin, CancellationToken cancellation);

    /// <summary>Passes on a client's notification, if the server's era has such things.</summary>
    public abstract void Tell(RpcMessage notification);

    /// <returns>An error, if the server does not agree.</returns>
    public abstract Task<RpcMessage> WatchAsync(string uri, CancellationToken cancellation);

    public abstract Task UnwatchAsync(string uri, CancellationToken cancellation);

    public void Dispose() => link.Dispose();
}
