using Ploinky.Router.Calls;
using Ploinky.Router.Links;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Bridge;

/// <summary>A server that has shaken hands with the Router. A legacy client's request goes to it as it came.</summary>
internal sealed class LegacyConnection(Link link, JsonBytes description) : Connection(link, description)
{
    /// <summary>The server has one level for all clients, so it is set to the lowest that any has wanted, and the Router filters.</summary>
    private Severity? _level;

    public override ValueTask<RpcMessage> SendAsync(RpcMessage request, CallOrigin origin, CancellationToken cancellation)
    {
        if (origin.Client.Era == Era.Modern && request.MetaAt is not null)
        {
            // A server that knows both eras would take these for a change of era.
            request = request.WithMeta(
                (MetaKeys.Revision, default), (MetaKeys.Capabilities, default),
                (MetaKeys.ClientInfo, default), (MetaKeys.LogLevel, default));
        }

        return origin.LogLevel is { } wanted && !(_level <= wanted) && Capabilities["logging"].IsObject
            ? LowerLevelAndSendAsync(wanted < Severity.Info ? wanted : Severity.Info, request, origin, cancellation)
            : Link.SendAsync(request, origin, cancellation);
    }

    public override void Tell(RpcMessage notification) => _ = Link.TellAsync(notification);

    public override Task<RpcMessage> WatchAsync(string uri, CancellationToken cancellation) =>
        AskAsync("resources/subscribe", ("uri", JsonBytes.Of(uri)), cancellation);

    public override Task UnwatchAsync(string uri, CancellationToken cancellation) =>
        AskAsync("resources/unsubscribe", ("uri", JsonBytes.Of(uri)), cancellation);

    private Task<RpcMessage> AskAsync(string method, (string, JsonBytes) parameter, CancellationToken cancellation) =>
        Link.SendAsync(RpcMessage.RequestWith(method, JsonBytes.Object(parameter)), CallOrigin.Router, cancellation).AsTask();

    private async ValueTask<RpcMessage> LowerLevelAndSendAsync(
        Severity level, RpcMessage request, CallOrigin origin, CancellationToken cancellation)
    {
        await AskAsync("logging/setLevel", ("level", level.ToJson()), cancellation);
        _level = level;
        return await Link.SendAsync(request, origin, cancellation);
    }
}
