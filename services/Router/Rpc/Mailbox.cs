using System.Threading.Channels;

namespace Ploinky.Router.Rpc;

/// <summary>Messages that wait for one client. Posting never waits, so a slow client holds up nobody else, and it has a bound.</summary>
internal sealed class Mailbox
{
    private const long MostBytes = 4 * 1024 * 1024;
    private const int BytesOfBookkeeping = 200;

    private readonly Channel<RpcMessage> _messages = Channel.CreateUnbounded<RpcMessage>();
    private long _bytes;

    /// <summary>False if the client is too far behind to be given more.</summary>
    public bool TryPost(RpcMessage message)
    {
        if (Volatile.Read(ref _bytes) >= MostBytes)
        {
            return false;
        }

        Interlocked.Add(ref _bytes, message.Bytes.Length + BytesOfBookkeeping);
        _messages.Writer.TryWrite(message);
        return true;
    }

    public void Close() => _messages.Writer.TryComplete();

    /// <summary>Hands over each message in turn, until the mailbox is closed and empty.</summary>
    public async Task DeliverAsync(Func<RpcMessage, ValueTask> deliver, CancellationToken cancellation)
    {
        while (await _messages.Reader.WaitToReadAsync(cancellation))
        {
            if (_messages.Reader.TryRead(out var message))
            {
                Interlocked.Add(ref _bytes, -message.Bytes.Length - BytesOfBookkeeping);
                await deliver(message);
            }
        }
    }
}
