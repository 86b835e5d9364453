using Ploinky.Router.Backends;
using Ploinky.Router.Calls;
using Ploinky.Router.Mcp;
using Ploinky.Router.Replicas;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Sessions;

/// <summary>
/// What a legacy session means, on either transport. As a step, it answers the requests that set something for the session.
/// </summary>
internal sealed class ClientSessions(
    Audience audience, ClientQuestions questions, CallCancellation calls, BackendPool backends, SessionIds ids, Siblings siblings)
    : IRequestStep
{
    /// <summary>The origin of a message in a session, with what is known of that session.</summary>
    public CallOrigin Enter(CallOrigin origin, ClientProfile client)
    {
        var subscriber = audience.Find(origin.Key);
        subscriber?.Touch();
        return origin with
        {
            Client = client,
            LogLevel = subscriber?.LogLevel,
            Ask = client.CanBeAsked && origin.Notify is { } send ? questions.Through(origin.Key, send) : null,
        };
    }

    /// <summary>Takes a notification, or the answer to a question.</summary>
    public void Take(RpcMessage message, CallOrigin origin)
    {
        if (message.IsReply || message.Method == "notifications/cancelled")
        {
            _ = Hear(message, origin) ? null : ShareAsync(message, origin);
        }
        else if (message.Method!.Split('/') is ["notifications", not "initialized", ..] && origin.Session is not null)
        {
            // Nothing else, since a server may run a tools/call that has no id, and that would have passed no policy.
            backends.TellOwnCopies(origin.Key, message);
        }
    }

    /// <summary>Acts on an answer, a cancellation or a log level, whichever Router the client sent it to.</summary>
    /// <returns>Whether it surely concerns no other Router.</returns>
    public bool Hear(RpcMessage message, CallOrigin origin)
    {
        if (message.Method == "notifications/cancelled")
        {
            calls.Cancel(origin, message.Params["requestId"].ToString());
        }
        else if (message.Method == "logging/setLevel")
        {
            var level = Severities.Read(message.Params["level"]);
            (origin.Session is null ? null : audience.Of(origin.Key))?.LogLevel = level;
        }

        return (message.IsReply && questions.Answer(origin.Key, message)) || origin.Session is null;
    }

    /// <summary>Ends a session that has an id of its own, at every Router.</summary>
    public Task DeleteAsync(CallOrigin origin)
    {
        Close(origin);
        return siblings.TellAsync(new SessionEnded(origin.Key));
    }

    /// <summary>As <see cref="DeleteAsync"/>, at this Router.</summary>
    public void Close(CallOrigin origin)
    {
        End(origin);
        ids.End(origin.Session!);
    }

    public void End(CallOrigin origin)
    {
        calls.Cancel(origin, requestId: null);
        backends.ReleaseCopies(origin.Key);
        if (audience.Find(origin.Key) is { } subscriber)
        {
            audience.Remove(subscriber);
        }
    }

    public ValueTask<RpcMessage> InvokeAsync(McpRequest request, RequestHandler next, CancellationToken cancellation)
    {
        var (_, message, origin) = request;
        switch (message.Method)
        {
            case "logging/setLevel":
                return Hear(message, origin) ? new(RpcMessage.Done) : new(ShareAsync(message, origin));
            case "resources/subscribe" when origin.Session is not null:
                return next(request with { Origin = origin with { Subscriber = audience.Of(origin.Key) } }, cancellation);
            case "resources/unsubscribe":
                audience.Find(origin.Key)?.Release(Dispatcher.NameOf(message));
                return new(RpcMessage.Done);
            default:
                return next(request, cancellation);
        }
    }

    private async Task<RpcMessage> ShareAsync(RpcMessage message, CallOrigin origin)
    {
        await siblings.TellAsync(new SessionMessage(origin.Key, message.Bytes.ToArray()));
        return RpcMessage.Done;
    }
}
