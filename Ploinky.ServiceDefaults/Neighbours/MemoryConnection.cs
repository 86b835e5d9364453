using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.IO.Pipelines;
using System.Net;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Connections.Features;

namespace Ploinky.ServiceDefaults.Neighbours;

/// <summary>Two pipes that behave as a loopback connection does. This is the server's end.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A token source with no timer and no link holds nothing to release.")]
internal sealed class MemoryConnection : DefaultConnectionContext, IMemoryPoolFeature
{
    private static readonly PipeOptions Options = new(
        pauseWriterThreshold: 512 * 1024, resumeWriterThreshold: 256 * 1024, minimumSegmentSize: 16 * 1024,
        useSynchronizationContext: false);

    private readonly CancellationTokenSource _closed = new();

    public MemoryConnection(EndPoint address, MemoryPool<byte> pool)
    {
        MemoryPool = pool;
        Features.Set<IMemoryPoolFeature>(this);
        Pipe requests = new(Options), responses = new(Options);
        Transport = new Duplex(requests.Reader, responses.Writer);
        Client = new PipePairStream(responses.Reader, requests.Writer, onClosed: () => _ = _closed.CancelAsync());
        (LocalEndPoint, RemoteEndPoint, ConnectionClosed) = (address, new IPEndPoint(IPAddress.Loopback, 0), _closed.Token);
    }

    public Stream Client { get; }

    /// <summary>Kestrel counts on its own pool. The shared one gives an empty buffer to whoever writes before a response starts.</summary>
    public MemoryPool<byte> MemoryPool { get; }

    public override void Abort(ConnectionAbortedException abortReason) => Client.Dispose();

    /// <summary>The client can still read what was sent.</summary>
    public override async ValueTask DisposeAsync()
    {
        await Transport.Input.CompleteAsync();
        await Transport.Output.CompleteAsync();
        await _closed.CancelAsync();
        await base.DisposeAsync();
    }

    private sealed record Duplex(PipeReader Input, PipeWriter Output) : IDuplexPipe;
}
