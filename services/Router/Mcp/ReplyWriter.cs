using System.Buffers;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Mcp;

/// <summary>Answers one POST: as plain JSON or, once a notification has come first, as an event stream.</summary>
internal sealed class ReplyWriter(HttpContext context)
{
    public bool ClientTakesStreams =>
        context.Request.Headers.Accept.ToString().Contains("text/event-stream", StringComparison.OrdinalIgnoreCase);

    /// <summary>Returns when the client has taken it, so a slow client slows its own backend call and grows no buffer.</summary>
    public async ValueTask NotifyAsync(RpcMessage notification)
    {
        if (!context.Response.HasStarted)
        {
            context.Response.ContentType = "text/event-stream";
            context.Response.Headers.CacheControl = "no-cache";
            await context.Response.StartAsync(context.RequestAborted);
        }

        WriteEvent(notification.Bytes.Span);
        await context.Response.BodyWriter.FlushAsync(context.RequestAborted);
    }

    /// <summary>Writes the reply under the id that the client gave, or under null if that is not known.</summary>
    public void Reply(RpcMessage reply, RpcMessage? request)
    {
        var id = request is null ? "null"u8 : request.Id;
        if (context.Response.HasStarted)
        {
            WriteEvent(reply.ToBytesWithId(id));
            return;
        }

        context.Response.ContentType = "application/json";
        context.Response.ContentLength = reply.LengthWithId(id);
        reply.WriteWithId(context.Response.BodyWriter, id);
    }

    public void ReplyToBatch(IReadOnlyList<byte[]> replies)
    {
        context.Response.ContentType = "application/json";
        for (var index = 0; index < replies.Count; index++)
        {
            context.Response.BodyWriter.Write(index == 0 ? "["u8 : ","u8);
            context.Response.BodyWriter.Write(replies[index]);
        }

        context.Response.BodyWriter.Write("]"u8);
    }

    private void WriteEvent(ReadOnlySpan<byte> json)
    {
        var output = context.Response.BodyWriter;
        output.Write("event: message\ndata: "u8);

        // In JSON a raw line end can only be white space, but in an event it would end the data.
        foreach (var line in json.SplitAny("\r\n"u8))
        {
            output.Write(json[line]);
        }

        output.Write("\n\n"u8);
    }
}
