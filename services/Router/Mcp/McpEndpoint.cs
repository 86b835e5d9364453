using Ploinky.Router.Aggregation;
using Ploinky.Router.Ambiguity;
using Ploinky.Router.Backends;
using Ploinky.Router.Bridge;
using Ploinky.Router.Calls;
using Ploinky.Router.Replicas;
using Ploinky.Router.Rest;
using Ploinky.Router.Rpc;
using Ploinky.Router.Sessions;

namespace Ploinky.Router.Mcp;

/// <summary>MCP's Streamable HTTP transport in both eras, for one workload or, with none named, for all of them together.</summary>
internal sealed class McpEndpoint(
    RequestPipeline pipeline,
    ClientSessions sessions,
    SessionIds ids,
    Audience audience,
    Listens listens,
    BackendPool backends,
    PlainCommands plain,
    Homes homes,
    MessageLimits limits)
{
    private const int BatchParallelism = 16;

    public async Task HandleAsync(HttpContext context, string? workload)
    {
        await using var writer = new ReplyWriter(context);
        var (message, isModern, isPost) = ((RpcMessage?)null, false, HttpMethods.IsPost(context.Request.Method));
        RpcMessage reply;
        var status = StatusCodes.Status200OK;
        try
        {
            if (!isPost)
            {
                await HandleSessionAsync(context, workload, writer);
                return;
            }

            var body = await limits.ReadBodyAsync(context.Request);
            if (RpcParser.SplitBatch(body, limits.Depth) is { } batch)
            {
                if (!await homes.TryPassOnAsync(context, workload, message: null, body))
                {
                    await AnswerBatchAsync(context, batch, workload, writer);
                }

                return;
            }

            if ((message = workload is null ? RpcParser.ParseIfRpc(body, limits.Depth) : RpcParser.Parse(body, limits.Depth)) is null)
            {
                await (await plain.RunAsync(body, CallOrigin.Of(context), context.RequestAborted)).ExecuteAsync(context);
                return;
            }

            if (await homes.TryPassOnAsync(context, workload, message, body))
            {
                return;
            }

            isModern = ModernEnvelope.IsOn(message, context.Request.Headers);
            var origin = CallOrigin.Of(context, EventStream.IsAccepted(context.Request) ? writer.NotifyAsync : null);
            if (!message.IsRequest)
            {
                sessions.Take(message, isModern ? origin with { Session = null } : InSession(context, origin, message));
                context.Response.StatusCode = StatusCodes.Status202Accepted;
                return;
            }

            origin = isModern ? ModernEnvelope.Read(message, context.Request.Headers, origin) : InSession(context, origin, message);
            reply = await (isModern && message.Method == "subscriptions/listen"
                ? listens.ServeAsync(new(workload, message, origin), writer, context.RequestAborted)
                : pipeline.AnswerAsync(new(workload, message, origin), context.RequestAborted));
        }
        catch (GatewayException e)
        {
            (reply, status) = (RpcMessage.Failed(e), isPost ? StatusOf(e, workload) : e.HttpStatus);
            if (e.Failure == Failure.RateLimited && !context.Response.HasStarted)
            {
                context.Response.Headers.RetryAfter = e.Details[GatewayException.RetryAfter].ToString();
            }
        }

        await writer.ReplyAsync(reply, message, isModern && status == StatusCodes.Status200OK ? ModernReplies.StatusOf(reply) : status);
    }

    /// <summary>A request that was understood and then failed is a JSON-RPC error in an ordinary response.</summary>
    private static int StatusOf(GatewayException failure, string? workload) => failure.Failure switch
    {
        Failure.NotJson or Failure.InvalidRequest or Failure.TooLarge or Failure.BadEnvelope => failure.HttpStatus,
        Failure.UnsupportedRevision or Failure.UnknownSession => failure.HttpStatus,
        Failure.Forbidden or Failure.RateLimited or Failure.HeaderMismatch => failure.HttpStatus,
        Failure.UnknownWorkload when workload is not null => failure.HttpStatus,
        _ => StatusCodes.Status200OK,
    };

    /// <summary>The origin of a legacy message. A client may skip the handshake, and then has no session.</summary>
    private CallOrigin InSession(HttpContext context, CallOrigin origin, RpcMessage? message = null)
    {
        if (message is { IsRequest: true })
        {
            MirroredHeaders.CheckLegacy(message, context.Request.Headers);
        }

        if (message?.Method == "initialize")
        {
            var client = ClientProfile.Of(message);
            var id = ids.Issue(origin.Caller.Name, client);
            context.Response.Headers[McpHeaders.Session] = id;
            return sessions.Enter(origin with { Session = id }, client);
        }

        if ((string?)context.Request.Headers[McpHeaders.Revision] is { } revision && !Revisions.IsLegacy(revision))
        {
            throw revision == Revisions.Modern
                ? new(Failure.InvalidRequest, $"MCP {revision} has no batches and no sessions.")
                : Revisions.Unsupported(revision);
        }

        return origin.Session is not { } session ? origin : sessions.Enter(origin, ids.Read(origin.Caller.Name, session)
            ?? throw new GatewayException(
                Failure.UnknownSession, "This session has ended, or is another caller's. Send initialize again."));
    }

    /// <summary>GET opens a session's stream, and DELETE ends the session.</summary>
    private async Task HandleSessionAsync(HttpContext context, string? workload, ReplyWriter writer)
    {
        var (request, origin) = (context.Request, CallOrigin.Of(context));
        var isLegacy = request.Headers[McpHeaders.Revision] != Revisions.Modern;
        if (isLegacy && HttpMethods.IsDelete(request.Method))
        {
            if (origin.Session is not null)
            {
                await sessions.DeleteAsync(InSession(context, origin));
            }

            context.Response.StatusCode = StatusCodes.Status204NoContent;
        }
        else if (isLegacy && HttpMethods.IsGet(request.Method) && origin.Session is not null && EventStream.IsAccepted(request))
        {
            if (await homes.TryPassOnAsync(context, workload, message: null, body: default))
            {
                return;
            }

            _ = workload is null ? null : await backends.GetAsync(workload, context.RequestAborted);
            var subscriber = audience.Of(InSession(context, origin).Key);
            subscriber.Follow(workload, ListKind.Capabilities);
            var stream = writer.Events()!;
            await stream.OpenAsync();
            await subscriber.SendAsync(stream);
        }
        else
        {
            context.Response.StatusCode = StatusCodes.Status405MethodNotAllowed;
            context.Response.Headers.Allow = "POST, DELETE";
        }
    }

    private async Task AnswerBatchAsync(HttpContext context, List<ReadOnlyMemory<byte>> batch, string? workload, ReplyWriter writer)
    {
        var origin = InSession(context, CallOrigin.Of(context));

        // The protocol takes a client that names no revision for one of the revision that had batches.
        var revision = origin.Session is not null ? origin.Client.Revision
            : (string?)context.Request.Headers[McpHeaders.Revision] ?? Revisions.WithBatches;
        if (batch.Count == 0 || (workload is not null && revision != Revisions.WithBatches))
        {
            throw new GatewayException(
                Failure.InvalidRequest,
                batch.Count == 0 ? "A batch must not be empty." : $"Batches are for /mcp, and for clients of MCP {Revisions.WithBatches}.");
        }

        List<JsonBytes> replies = [];
        var size = 0L;
        foreach (var members in batch.Chunk(BatchParallelism))
        {
            var answers = await Task.WhenAll(members.Select(member => AnswerMemberAsync(context, member, workload, origin)));
            replies.AddRange(answers.Where(answer => !answer.IsMissing));
            if ((size += answers.Sum(answer => (long)answer.Span.Length)) > limits.Size.Value)
            {
                throw new GatewayException(Failure.TooLarge, limits.Size.ExceededBy("The reply to this batch"));
            }
        }

        if (replies.Count == 0)
        {
            context.Response.StatusCode = StatusCodes.Status202Accepted;
            return;
        }

        writer.ReplyToBatch(replies);
    }

    /// <summary>The reply, which is missing for a message that needs none.</summary>
    private async Task<JsonBytes> AnswerMemberAsync(HttpContext context, ReadOnlyMemory<byte> member, string? workload, CallOrigin origin)
    {
        RpcMessage? message = null;
        try
        {
            message = RpcParser.Parse(member, limits.Depth);
            origin = message.Method == "initialize" ? InSession(context, origin, message) : origin;
            if (message.IsRequest)
            {
                return new((await pipeline.AnswerAsync(new(workload, message, origin), context.RequestAborted)).ToBytesWithId(message.Id));
            }

            sessions.Take(message, origin);
            return default;
        }
        catch (GatewayException e)
        {
            return new(RpcMessage.Failed(e).ToBytesWithId(message is { IsRequest: true } ? message.Id : "null"u8));
        }
    }
}
