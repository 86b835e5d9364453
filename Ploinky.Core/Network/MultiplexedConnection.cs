using System.Threading.Channels;

namespace Ploinky.Core.Network;

/// <summary>One of a <see cref="Multiplexer"/>'s connections. It takes one reader and one writer at a time, both asynchronous.</summary>
internal sealed class MultiplexedConnection(Multiplexer carrier, long id) : Stream
{
    private const int Window = 8 * Multiplexer.LargestFrame;

    private readonly Channel<byte[]> _received = Channel.CreateUnbounded<byte[]>();
    private readonly Channel<int> _credits = Channel.CreateUnbounded<int>();
    private ReadOnlyMemory<byte> _unread;
    private int _mayBeSent = Window;
    private int _mayBeReceived = Window;
    private int _uncredited;
    private volatile bool _isEnded;

    public override bool CanRead => true;

    public override bool CanWrite => true;

    public override bool CanSeek => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public void Receive(ReadOnlySpan<byte> data) => _received.Writer.TryWrite(
        Interlocked.Add(ref _mayBeReceived, -data.Length) >= 0
            ? data.ToArray()
            : throw new InvalidDataException("The other end sent more than it was allowed."));

    public void Allow(int count) => _credits.Writer.TryWrite(count);

    /// <summary>What has been received can still be read.</summary>
    public void End()
    {
        _isEnded = true;
        _received.Writer.TryComplete();
        _credits.Writer.TryComplete();
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        if (_unread.IsEmpty && await _received.Reader.WaitToReadAsync(cancellationToken) && _received.Reader.TryRead(out var next))
        {
            _unread = next;
        }

        var count = Math.Min(buffer.Length, _unread.Length);
        _unread[..count].CopyTo(buffer);
        _unread = _unread[count..];
        if ((_uncredited += count) >= Window / 4)
        {
            Interlocked.Add(ref _mayBeReceived, _uncredited);
            carrier.Send(Multiplexer.Frame.Credit, id, count: _uncredited);
            _uncredited = 0;
        }

        return count;
    }

    /// <summary>Once the other end has closed, bytes are dropped. Failing would lose its last words, which may still be unread.</summary>
    public override async ValueTask WriteAsync(ReadOnlyMemory<byte> buffer, CancellationToken cancellationToken = default)
    {
        while (!buffer.IsEmpty && !_isEnded)
        {
            if (_mayBeSent > 0)
            {
                var count = Math.Min(Math.Min(buffer.Length, _mayBeSent), Multiplexer.LargestFrame);
                carrier.Send(Multiplexer.Frame.Data, id, buffer.Span[..count]);
                _mayBeSent -= count;
                buffer = buffer[count..];
            }
            else if (await _credits.Reader.WaitToReadAsync(cancellationToken) && _credits.Reader.TryRead(out var credit))
            {
                _mayBeSent = credit;
            }
        }
    }

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        ReadAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    public override Task WriteAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        WriteAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    public override void Flush()
    {
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        End();
        carrier.Close(id);
        base.Dispose(disposing);
    }
}
