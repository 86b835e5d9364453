using System.Buffers;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Mcp;

/// <summary>Answers one POST: as plain JSON or, once something else has come first, as an event stream.</summary>
internal sealed class ReplyWriter(HttpContext context) : IAsyncDisposable
{
    private readonly Lock _gate = new();
    private EventStream? _events;
    private bool _isOver;

    /// <summary>Makes the response an event stream. Null once the request is answered.</summary>
    public EventStream? Events()
    {
        lock (_gate)
        {
            return _isOver ? null : _events ??= new(context);
        }
    }

    /// <summary>Returns when the client has taken it, so a slow client grows no buffer.</summary>
    public ValueTask NotifyAsync(RpcMessage message) => Events()?.WriteAsync(message) ?? default;

    /// <summary>Writes the reply under the id that the client gave, or under null if that is not known.</summary>
    public ValueTask ReplyAsync(RpcMessage reply, RpcMessage? request, int status)
    {
        var id = request is { IsRequest: true } ? request.Id : "null"u8;
        if (Finish() is { } events)
        {
            return events.WriteAsync(reply.WithId(request!.IdJson));
        }

        var response = context.Response;
        (response.StatusCode, response.ContentType, response.ContentLength) = (status, "application/json", reply.LengthWithId(id));
        return WriteAsync(response, reply, request);
    }

    public void ReplyToBatch(IEnumerable<JsonBytes> replies)
    {
        context.Response.ContentType = "application/json";
        context.Response.BodyWriter.Write(JsonBytes.Array(replies).Span);
    }

    public ValueTask DisposeAsync() => Finish()?.DisposeAsync() ?? default;

    /// <summary>Started first, or the server would keep the body aside and copy it again behind the headers.</summary>
    private static async ValueTask WriteAsync(HttpResponse response, RpcMessage reply, RpcMessage? request)
    {
        await response.StartAsync();
        reply.WriteWithId(response.BodyWriter, request is { IsRequest: true } ? request.Id : "null"u8);
    }

    private EventStream? Finish()
    {
        lock (_gate)
        {
            _isOver = true;
            return _events;
        }
    }
}
