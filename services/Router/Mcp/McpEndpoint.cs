using System.Security.Cryptography;
using Ploinky.Router.Calls;
using Ploinky.Router.Rest;
using Ploinky.Router.Rpc;
using Ploinky.Router.Tasks;

namespace Ploinky.Router.Mcp;

/// <summary>MCP's Streamable HTTP transport, for one workload or, with none named, for all of them together.</summary>
internal sealed class McpEndpoint(Dispatcher dispatcher, PlainCommands plain, CallCancellation calls, McpTasks tasks, MessageLimits limits)
{
    private const int BatchParallelism = 16;

    public Task HandleAsync(HttpContext context, string? workload)
    {
        if (HttpMethods.IsPost(context.Request.Method))
        {
            return PostAsync(context, workload);
        }

        if (HttpMethods.IsDelete(context.Request.Method))
        {
            calls.Cancel(CallOrigin.Of(context), requestId: null);
            context.Response.StatusCode = StatusCodes.Status204NoContent;
        }
        else
        {
            context.Response.StatusCode = StatusCodes.Status405MethodNotAllowed;
            context.Response.Headers.Allow = "POST, DELETE";
        }

        return Task.CompletedTask;
    }

    private static void CheckRevision(HttpRequest request)
    {
        if ((string?)request.Headers[Handshake.VersionHeader] is { } revision && !Handshake.Revisions.Contains(revision))
        {
            throw new GatewayException(
                Failure.InvalidRequest, $"MCP revision {revision} is not supported. Use one of {string.Join(", ", Handshake.Revisions)}.");
        }
    }

    private async Task PostAsync(HttpContext context, string? workload)
    {
        var writer = new ReplyWriter(context);
        RpcMessage? message = null;
        try
        {
            var body = await limits.ReadBodyAsync(context.Request);
            if (RpcParser.SplitBatch(body, limits.Depth) is { } batch)
            {
                await AnswerBatchAsync(context, batch, workload, writer);
            }
            else if ((message = workload is null ? RpcParser.ParseIfRpc(body, limits.Depth) : RpcParser.Parse(body, limits.Depth)) is null)
            {
                await (await plain.RunAsync(body, CallOrigin.Of(context), context.RequestAborted)).ExecuteAsync(context);
            }
            else if (await AnswerAsync(context, message, workload, writer.ClientTakesStreams ? writer.NotifyAsync : null) is { } reply)
            {
                writer.Reply(reply, message);
            }
            else
            {
                context.Response.StatusCode = StatusCodes.Status202Accepted;
            }
        }
        catch (GatewayException e)
        {
            // A call that was understood and then failed is a JSON-RPC error in an ordinary response.
            if (e.Failure is Failure.NotJson or Failure.InvalidRequest or Failure.TooLarge
                || (e.Failure == Failure.UnknownWorkload && workload is not null))
            {
                context.Response.StatusCode = e.HttpStatus;
            }

            writer.Reply(RpcMessage.Failed(e), message is { IsRequest: true } ? message : null);
        }
    }

    /// <summary>The reply, or null for a message that needs none.</summary>
    private async ValueTask<RpcMessage?> AnswerAsync(
        HttpContext context, RpcMessage message, string? workload, Func<RpcMessage, ValueTask>? notify)
    {
        var origin = CallOrigin.Of(context, notify);
        if (message.Method == "initialize")
        {
            // The id only has to be unguessable: no Router holds state under it, so it survives a restart and needs no expiry.
            context.Response.Headers[CallOrigin.SessionHeader] = RandomNumberGenerator.GetHexString(32, lowercase: true);
        }
        else
        {
            CheckRevision(context.Request);
        }

        if (message.IsRequest)
        {
            return await tasks.AnswerAsync(message, workload, origin.Caller, context.RequestAborted)
                ?? tasks.Advertise(message, await (workload is null
                    ? dispatcher.ToAggregateAsync(message, origin, context.RequestAborted)
                    : dispatcher.ToWorkloadAsync(workload, message, origin, context.RequestAborted)));
        }

        if (message.Method == "notifications/cancelled" && message.ReadParams()?["requestId"] is { } id)
        {
            calls.Cancel(origin, id.ToJsonString());
        }

        return null;
    }

    private async Task AnswerBatchAsync(HttpContext context, List<ReadOnlyMemory<byte>> batch, string? workload, ReplyWriter writer)
    {
        if (workload is not null || batch.Count == 0)
        {
            throw new GatewayException(
                Failure.InvalidRequest, workload is null ? "A batch must not be empty." : "Only /mcp takes batches.");
        }

        List<byte[]> replies = [];
        var size = 0L;
        foreach (var members in batch.Chunk(BatchParallelism))
        {
            var answers = (await Task.WhenAll(members.Select(member => AnswerMemberAsync(context, member)))).OfType<byte[]>().ToList();
            replies.AddRange(answers);
            if ((size += answers.Sum(answer => (long)answer.Length)) > limits.Size.Value)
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

    private async Task<byte[]?> AnswerMemberAsync(HttpContext context, ReadOnlyMemory<byte> member)
    {
        RpcMessage? message = null;
        try
        {
            message = RpcParser.Parse(member, limits.Depth);
            return (await AnswerAsync(context, message, workload: null, notify: null))?.ToBytesWithId(message.Id);
        }
        catch (GatewayException e)
        {
            return RpcMessage.Failed(e).ToBytesWithId(message is { IsRequest: true } ? message.Id : "null"u8);
        }
    }
}
