using System.Buffers;
using System.IO.Pipelines;
using System.Runtime.CompilerServices;

namespace Ploinky.ServiceDefaults.Neighbours;

/// <summary>
/// Two pipes as one stream that, like a socket's, may be closed during a read or a write. The pipes' own streams may not: they would go
/// on using memory that is back in the pool.
/// </summary>
internal sealed class PipePairStream(PipeReader input, PipeWriter output, Action onClosed) : Stream
{
    private readonly Lock _gate = new();
    private bool _isClosed;

    public override bool CanRead => true;

    public override bool CanWrite => true;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        try
        {
            var bytes = (await input.ReadAsync(cancellationToken)).Buffer;
            lock (_gate)
            {
                bytes = _isClosed ? throw Broken() : bytes.Slice(0, Math.Min(bytes.Length, buffer.Length));
                var count = (int)bytes.Length;
                bytes.CopyTo(buffer.Span);
                input.AdvanceTo(bytes.End);
                return count;
            }
        }
        catch (InvalidOperationException) when (_isClosed)
        {
            throw Broken();
        }
    }

    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        ValueTask<FlushResult> writing;
        lock (_gate)
        {
            writing = _isClosed ? throw Broken() : output.WriteAsync(buffer, cancellationToken);
        }

        if (await writing is { IsCompleted: true } or { IsCanceled: true })
        {
            throw Broken();
        }
    }

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        ReadAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    public override Task WriteAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        WriteAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    public override int Read(byte[] buffer, int offset, int count) => ReadAsync(buffer, offset, count).GetAwaiter().GetResult();

    public override void Write(byte[] buffer, int offset, int count) => WriteAsync(buffer, offset, count).GetAwaiter().GetResult();

    public override void Flush()
    {
    }

    public override Task FlushAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        lock (_gate)
        {
            if (!_isClosed)
            {
                _isClosed = true;
                input.CancelPendingRead();
                output.CancelPendingFlush();
                input.Complete();
                output.Complete();
                onClosed();
            }
        }

        base.Dispose(disposing);
    }

    private static IOException Broken() => new("The connection was closed.");
}
