using Ploinky.Core.Workloads;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Lines;

namespace Ploinky.Router.Links;

/// <summary>What every kind of <see cref="Link"/> is made from.</summary>
/// <param name="Announce">Takes changes of lists and of resources.</param>
/// <param name="Owner">The one client that uses this link, as it is reached between its calls. Null if there may be several.</param>
internal sealed record LinkSetup(
    WorkloadRoute Route, ServerHttp Http, Action<RpcMessage> Announce, CallOrigin? Owner, TimeProvider Time, ILogger Logger);

/// <summary>One transport to one server, which carries any number of clients' requests at once.</summary>
internal abstract partial class Link : IDisposable
{
    private static readonly TimeSpan TellPatience = TimeSpan.FromSeconds(15);

    private readonly CancellationTokenSource _closed = new();

    protected Link(LinkSetup setup)
    {
        Setup = setup;
        Board = new(setup, new(this));
    }

    public LinkSetup Setup { get; }

    /// <summary>The revision that is spoken, or is being tried. Null during <c>initialize</c>.</summary>
    public string? Revision { get; set; }

    public CancellationToken Closed => _closed.Token;

    protected Switchboard Board { get; }

    protected ServerHttp Http => Setup.Http;

    /// <summary>False where the server learns of a cancellation from the closed response.</summary>
    protected virtual bool TellsOfCancellation => true;

    /// <exception cref="GatewayException">There was no reply.</exception>
    public async ValueTask<RpcMessage> SendAsync(RpcMessage request, CallOrigin origin, CancellationToken cancellation)
    {
        var exchange = Board.Open(request, origin);
        RpcMessage? reply = null;
        try
        {
            reply = _closed.IsCancellationRequested ? throw Http.Lost() : await CarryAsync(exchange, cancellation);
            await exchange.EndAsync().WaitAsync(cancellation);
            return exchange.Refusal is { } cause && reply.ErrorAt is not null && origin.Client.Era == Era.Modern ? throw cause : reply;
        }
        finally
        {
            var isAbandoned = reply is null && cancellation.IsCancellationRequested;
            Board.Close(exchange, isAbandoned);
            if (isAbandoned && TellsOfCancellation && request.Method is not ("initialize" or "server/discover"))
            {
                _ = TellAsync(RpcMessage.Cancellation(JsonBytes.Of(exchange.Id)));
            }
        }
    }

    /// <summary>Sends a message that has no reply. If the server is gone, the next request will say so.</summary>
    public async Task TellAsync(RpcMessage message)
    {
        using var deadline = new CancellationTokenSource(TellPatience, Setup.Time);
        try
        {
            if (!_closed.IsCancellationRequested)
            {
                await WriteAsync(message.Bytes, CallOrigin.Router, deadline.Token);
            }
        }
        catch (Exception e) when (e is GatewayException or OperationCanceledException)
        {
        }
    }

    /// <summary>After a legacy handshake, opens the way for what the server says between calls, if that takes opening.</summary>
    /// <param name="promisesChanges">Whether the server has said that it tells of changes.</param>
    public virtual Task ListenAsync(bool promisesChanges) => Task.CompletedTask;

    /// <summary>It may be called more than once.</summary>
    public virtual void Dispose() => Close(Http.Interrupted);

    protected void Close(Func<GatewayException> failure)
    {
        _ = _closed.CancelAsync();
        Board.FailAll(failure);
    }

    /// <summary>Takes what came on a stream that all requests share.</summary>
    protected void Receive(byte[] bytes)
    {
        foreach (var one in ServerHttp.Unbatch(bytes))
        {
            if (ServerHttp.TryParse(one) is { } message)
            {
                Board.Receive(message);
            }
            else
            {
                Reject(one.Span, Http.NotMcp("something", one.Span));
            }
        }
    }

    /// <summary>Fails the call that a broken message was the reply to, or else logs it.</summary>
    protected void Reject(ReadOnlySpan<byte> bytes, GatewayException failure)
    {
        if (BrokenMessages.IdOf(bytes) is not { } id || !Board.Fail(id, failure))
        {
            LogIgnored(Setup.Logger, failure.Message);
        }
    }

    protected virtual async ValueTask<RpcMessage> CarryAsync(Exchange exchange, CancellationToken cancellation)
    {
        await WriteAsync(exchange.ToBytes(), exchange.Origin, cancellation);
        return await exchange.Reply.Task.WaitAsync(cancellation);
    }

    protected abstract ValueTask WriteAsync(ReadOnlyMemory<byte> message, CallOrigin origin, CancellationToken cancellation);

    [LoggerMessage(LogLevel.Warning, "{Fault}")]
    private static partial void LogIgnored(ILogger logger, string fault);
}
