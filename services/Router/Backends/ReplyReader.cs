using System.Buffers;
using System.IO.Pipelines;
using System.Net;
using System.Text;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Backends;

/// <summary>Reads a backend's answer to one request, which is either a JSON body or an event stream that ends with the reply.</summary>
internal sealed class ReplyReader(string workload, MessageLimits limits)
{
    /// <summary>A reply wraps data that was itself allowed to reach the depth limit.</summary>
    private const int MaxDepth = 900;

    public GatewayException Interrupted() => new(Failure.Interrupted, $"The workload '{workload}' went away before it replied.");

    /// <param name="onMessage">Given each notification or request that comes before the reply.</param>
    public async ValueTask<RpcMessage> ReadAsync(
        HttpResponseMessage response, Func<RpcMessage, ValueTask> onMessage, CancellationToken cancellation)
    {
        var body = PipeReader.Create(await response.Content.ReadAsStreamAsync(cancellation));
        try
        {
            var isStream = response.Content.Headers.NonValidated.TryGetValues("Content-Type", out var type)
                && type.ToString().StartsWith("text/event-stream", StringComparison.OrdinalIgnoreCase);
            return isStream
                ? await ReadEventsAsync(body, onMessage, cancellation)
                : await ReadWholeAsync(body, response.StatusCode, cancellation);
        }
        catch (IOException)
        {
            cancellation.ThrowIfCancellationRequested();
            throw Interrupted();
        }
        finally
        {
            await body.CompleteAsync();
        }
    }

    private async ValueTask<RpcMessage> ReadWholeAsync(PipeReader body, HttpStatusCode status, CancellationToken cancellation)
    {
        ReadResult read;
        while (!(read = await body.ReadAsync(cancellation)).IsCompleted)
        {
            CheckSize(read.Buffer.Length);
            body.AdvanceTo(read.Buffer.Start, read.Buffer.End);
        }

        var bytes = read.Buffer.ToArray();
        return TryParse(bytes) switch
        {
            { IsReply: true } reply => reply,

            // The agent server in front of an agent's own server says this when that one has died.
            _ when status == HttpStatusCode.BadGateway => throw Interrupted(),
            _ => throw NotMcp($"HTTP {(int)status}", bytes),
        };
    }

    private async ValueTask<RpcMessage> ReadEventsAsync(
        PipeReader body, Func<RpcMessage, ValueTask> onMessage, CancellationToken cancellation)
    {
        var events = new EventStreamDecoder();
        ReadResult read;
        do
        {
            read = await body.ReadAsync(cancellation);
            var buffer = read.Buffer;
            while (events.TryRead(ref buffer, out var data))
            {
                CheckSize(data.Length);
                var message = TryParse(data) ?? throw NotMcp("an event", data);
                if (message.IsReply)
                {
                    return message;
                }

                await onMessage(message);
            }

            CheckSize(events.PendingBytes + buffer.Length);
            body.AdvanceTo(buffer.Start, buffer.End);
        }
        while (!read.IsCompleted);

        throw Interrupted();
    }

    private static RpcMessage? TryParse(byte[] bytes)
    {
        try
        {
            return RpcParser.ParseIfRpc(bytes, MaxDepth);
        }
        catch (GatewayException)
        {
            return null;
        }
    }

    private GatewayException NotMcp(string what, byte[] bytes) => new(
        Failure.BadReply,
        $"The workload '{workload}' answered with {what} that is not MCP: "
        + Encoding.UTF8.GetString(bytes.AsSpan(0, Math.Min(bytes.Length, 200))));

    private void CheckSize(long length)
    {
        if (length > limits.Size.Value)
        {
            throw new GatewayException(Failure.BadReply, limits.Size.ExceededBy($"The reply of '{workload}'"));
        }
    }
}
