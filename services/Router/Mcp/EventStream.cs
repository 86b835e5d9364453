using System.Buffers;
using System.Text;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Mcp;

/// <summary>
/// A response as server-sent events, for any number of writers. A write returns when the client has room for it, and does nothing once
/// the response is over.
/// </summary>
internal sealed class EventStream : IAsyncDisposable
{
    /// <summary>Proxies and clients drop a stream that stays silent.</summary>
    private static readonly TimeSpan KeepAlive = TimeSpan.FromSeconds(15);

    private static readonly byte[] Comment = ":\n\n"u8.ToArray();
    private static readonly byte[] MessageStart = "event: message\ndata: "u8.ToArray();

    private readonly Lock _gate = new();
    private readonly SemaphoreSlim _turn = new(1);
    private readonly CancellationTokenSource _ended = new();
    private readonly CancellationTokenRegistration[] _ends;
    private readonly HttpContext _context;
    private readonly ITimer _timer;
    private bool _isOver;

    public EventStream(HttpContext context)
    {
        _context = context;
        context.Response.ContentType = "text/event-stream";
        context.Response.Headers.CacheControl = "no-cache";
        context.Response.Headers["X-Accel-Buffering"] = "no";
        var stopping = context.RequestServices.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping;
        _ends = [context.RequestAborted.Register(End), stopping.Register(End)];
        _timer = context.RequestServices.GetRequiredService<TimeProvider>()
            .CreateTimer(_ => _ = _turn.CurrentCount > 0 ? OpenAsync().AsTask() : null, null, KeepAlive, KeepAlive);
    }

    /// <summary>For a stream that stays open: the client has gone, the Router is stopping, or <see cref="End"/> was called.</summary>
    public CancellationToken Ended => _ended.Token;

    public static bool IsAccepted(HttpRequest request) =>
        request.Headers.Accept.ToString().Contains("text/event-stream", StringComparison.OrdinalIgnoreCase);

    /// <summary>Sends the headers, or just a sign of life.</summary>
    public ValueTask OpenAsync() => WriteAsync(Comment, default);

    public ValueTask WriteAsync(RpcMessage message) => WriteAsync(MessageStart, message.Bytes);

    public ValueTask WriteAsync(string type, string line) =>
        WriteAsync(Encoding.UTF8.GetBytes($"event: {type}\ndata: {line}\n\n"), default);

    public void End() => _ = _ended.CancelAsync();

    /// <summary>Drops the connection, even while a write waits for the client.</summary>
    public void Abort()
    {
        lock (_gate)
        {
            (_isOver ? null : _context)?.Abort();
        }
    }

    public async ValueTask DisposeAsync()
    {
        _timer.Dispose();
        Array.ForEach(_ends, end => end.Dispose());
        End();
        await _turn.WaitAsync();
        lock (_gate)
        {
            _isOver = true;
        }

        _turn.Release();
    }

    private async ValueTask WriteAsync(byte[] start, ReadOnlyMemory<byte> json)
    {
        await _turn.WaitAsync();
        try
        {
            if (_isOver)
            {
                return;
            }

            var output = _context.Response.BodyWriter;
            output.Write(start);
            if (!json.IsEmpty)
            {
                output.WriteOnOneLine(json.Span);
                output.Write("\n\n"u8);
            }

            await output.FlushAsync();
        }
        finally
        {
            _turn.Release();
        }
    }
}
