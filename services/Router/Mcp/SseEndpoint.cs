using System.Collections.Concurrent;
using System.Security.Cryptography;
using Ploinky.Router.Aggregation;
using Ploinky.Router.Backends;
using Ploinky.Router.Calls;
using Ploinky.Router.Replicas;
using Ploinky.Router.Rpc;
using Ploinky.Router.Sessions;

namespace Ploinky.Router.Mcp;

/// <summary>MCP's HTTP with SSE transport, from 2024-11-05. A GET is the session, and every reply comes on it.</summary>
internal sealed class SseEndpoint(
    RequestPipeline pipeline,
    ClientSessions sessions,
    Audience audience,
    BackendPool backends,
    Siblings siblings,
    Homes homes,
    MessageLimits messages,
    RelayLimits limits)
{
    private const string SessionParameter = "sessionId";

    private readonly ConcurrentDictionary<ClientKey, Session> _open = new();

    public async Task HandleAsync(HttpContext context, string? workload)
    {
        await using var writer = new ReplyWriter(context);
        try
        {
            if (HttpMethods.IsGet(context.Request.Method))
            {
                await ServeAsync(context, workload, writer);
            }
            else if (HttpMethods.IsPost(context.Request.Method) && (string?)context.Request.Query[SessionParameter] is { } id)
            {
                await TakeAsync(context, CallOrigin.Of(context) with { Session = id });
            }
            else
            {
                // A client that tries Streamable HTTP first takes this as its cue to fall back.
                context.Response.StatusCode = StatusCodes.Status405MethodNotAllowed;
                context.Response.Headers.Allow = "GET";
            }
        }
        catch (GatewayException e)
        {
            await writer.ReplyAsync(RpcMessage.Failed(e), request: null, e.HttpStatus);
        }
    }

    private async Task ServeAsync(HttpContext context, string? workload, ReplyWriter writer)
    {
        _ = workload is null ? null : await backends.GetAsync(workload, context.RequestAborted);
        var origin = CallOrigin.Of(context) with { Session = siblings.Mark + RandomNumberGenerator.GetHexString(32, lowercase: true) };
        var subscriber = audience.Of(origin.Key);
        var session = _open[origin.Key] = new(workload, writer.Events()!, subscriber);
        try
        {
            // Relative, so that it is right under whatever path a proxy in front of the Router has given this endpoint.
            var self = context.Request.Path.Value!.EndsWith('/') ? "./" : "sse";
            await session.Stream.WriteAsync("endpoint", $"{self}?{SessionParameter}={origin.Session}");
            await subscriber.SendAsync(session.Stream);
        }
        finally
        {
            _open.TryRemove(origin.Key, out _);
            sessions.End(origin);
        }
    }

    private async Task TakeAsync(HttpContext context, CallOrigin origin)
    {
        var body = await messages.ReadBodyAsync(context.Request);
        if (await homes.PassOnAsync(context, origin.Session!, isInherited: false, body))
        {
            return;
        }

        var session = _open.GetValueOrDefault(origin.Key)
            ?? throw new GatewayException(
                Failure.UnknownSession, "This session's stream is closed, or is another caller's. Open a new one.");
        var batch = session.Client.Revision == Revisions.WithBatches ? RpcParser.SplitBatch(body, messages.Depth) : null;
        if (batch is [])
        {
            throw new GatewayException(Failure.InvalidRequest, "A batch must not be empty.");
        }

        // All are read before any is acted on, since the response can only accept or refuse the whole.
        foreach (var message in (batch ?? [body]).ConvertAll(member => RpcParser.Parse(member, messages.Depth)))
        {
            Take(session, message, origin);
        }

        context.Response.StatusCode = StatusCodes.Status202Accepted;
    }

    private void Take(Session session, RpcMessage message, CallOrigin origin)
    {
        if (message.Method == "initialize")
        {
            session.Client = ClientProfile.Of(message);
            session.Subscriber.Follow(session.Workload, ListKind.Capabilities);
        }

        origin = sessions.Enter(origin with { Notify = session.Stream.WriteAsync }, session.Client);
        if (!message.IsRequest)
        {
            sessions.Take(message, origin);
        }
        else if (session.TryAdmit(limits.PerClient.Value))
        {
            _ = AnswerAsync(session, new(session.Workload, message, origin));
        }
        else
        {
            // Otherwise a client that posts and never reads would have the Router hold every reply.
            throw new GatewayException(Failure.TooMany, limits.PerClient.ExceededBy("The number of this session's unanswered requests"));
        }
    }

    private async Task AnswerAsync(Session session, McpRequest request)
    {
        var isSettled = false;
        try
        {
            if (await ReplyToAsync(request, session.Stream.Ended) is { } reply)
            {
                await session.Stream.WriteAsync(reply.WithId(request.Message.IdJson));
            }

            isSettled = true;
        }
        finally
        {
            session.Leave();

            // The client must not wait for a reply that will never come.
            (isSettled ? null : session.Stream)?.End();
        }
    }

    /// <summary>Null for a request that the client has cancelled, which it expects no reply to.</summary>
    private async Task<RpcMessage?> ReplyToAsync(McpRequest request, CancellationToken cancellation)
    {
        try
        {
            return await pipeline.AnswerAsync(request, cancellation);
        }
        catch (GatewayException e)
        {
            return e.Failure == Failure.Cancelled ? null : RpcMessage.Failed(e);
        }
    }

    private sealed record Session(string? Workload, EventStream Stream, Subscriber Subscriber)
    {
        private int _unanswered;

        public ClientProfile Client { get; set; } = ClientProfile.Unknown;

        public bool TryAdmit(long most) => Volatile.Read(ref _unanswered) < most && Interlocked.Increment(ref _unanswered) > 0;

        public void Leave() => Interlocked.Decrement(ref _unanswered);
    }
}
