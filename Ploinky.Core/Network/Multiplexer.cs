using System.Buffers.Binary;
using System.Collections.Concurrent;

namespace Ploinky.Core.Network;

/// <summary>Many connections over one pair of streams. Each has a window of its own, so one that is not read holds up no other.</summary>
/// <param name="isFirst">True at one end and false at the other, which keeps their connections' numbers apart.</param>
public sealed class Multiplexer(Stream input, Stream output, bool isFirst)
{
    internal const int LargestFrame = 32 * 1024;

    private const int HeaderBytes = 13;
    private const int MostConnections = 1024;

    private readonly ConcurrentDictionary<long, MultiplexedConnection> _connections = new();
    private readonly System.Threading.Channels.Channel<byte[]> _frames = System.Threading.Channels.Channel.CreateUnbounded<byte[]>();
    private long _lastId = isFirst ? -1 : 0;

    internal enum Frame : byte
    {
        Open = 1,
        Data,

        /// <summary>Its count is of bytes that have been read, and so may be sent anew.</summary>
        Credit,
        Close,
    }

    /// <summary>A connection that the other end is given to serve. After the end it reads as closed.</summary>
    public Stream Open()
    {
        var id = Interlocked.Add(ref _lastId, 2);
        var connection = _connections[id] = new(this, id);
        if (!Send(Frame.Open, id))
        {
            connection.End();
        }

        return connection;
    }

    /// <summary>Returns when the streams end, having ended every connection.</summary>
    /// <param name="serve">Given each connection that the other end opens, which is closed when it returns.</param>
    public async Task RunAsync(Func<Stream, Task> serve, CancellationToken cancellation)
    {
        using var over = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        await Task.WhenAny(ReadFramesAsync(serve, over.Token), WriteFramesAsync(over.Token));
        _frames.Writer.TryComplete();
        await over.CancelAsync();
        foreach (var connection in _connections.Values)
        {
            connection.End();
        }
    }

    /// <summary>The queue needs no limit, since each connection's window is one.</summary>
    internal bool Send(Frame kind, long id, ReadOnlySpan<byte> data = default, int? count = null)
    {
        var frame = new byte[HeaderBytes + data.Length];
        frame[0] = (byte)kind;
        BinaryPrimitives.WriteInt64BigEndian(frame.AsSpan(1), id);
        BinaryPrimitives.WriteInt32BigEndian(frame.AsSpan(9), count ?? data.Length);
        data.CopyTo(frame.AsSpan(HeaderBytes));
        return _frames.Writer.TryWrite(frame);
    }

    internal void Close(long id) => _ = _connections.TryRemove(id, out _) && Send(Frame.Close, id);

    private async Task WriteFramesAsync(CancellationToken cancellation)
    {
        await foreach (var frame in _frames.Reader.ReadAllAsync(cancellation))
        {
            await output.WriteAsync(frame, cancellation);
            await output.FlushAsync(cancellation);
        }
    }

    private async Task ReadFramesAsync(Func<Stream, Task> serve, CancellationToken cancellation)
    {
        var (header, data) = (new byte[HeaderBytes], new byte[LargestFrame]);
        while (true)
        {
            await input.ReadExactlyAsync(header, cancellation);
            var id = BinaryPrimitives.ReadInt64BigEndian(header.AsSpan(1));
            var count = BinaryPrimitives.ReadInt32BigEndian(header.AsSpan(9));
            var connection = _connections.GetValueOrDefault(id);
            switch ((Frame)header[0])
            {
                case Frame.Open when connection is null:
                    _ = ServeAsync(_connections[id] = new(this, id), serve);
                    break;
                case Frame.Data when count is > 0 and <= LargestFrame:
                    await input.ReadExactlyAsync(data.AsMemory(0, count), cancellation);
                    connection?.Receive(data.AsSpan(0, count));
                    break;
                case Frame.Credit when count > 0:
                    connection?.Allow(count);
                    break;
                case Frame.Close:
                    connection?.End();
                    break;
                default:
                    throw new InvalidDataException("The other end does not speak this protocol.");
            }
        }
    }

    private async Task ServeAsync(MultiplexedConnection connection, Func<Stream, Task> serve)
    {
        await using (connection)
        {
            if (_connections.Count <= MostConnections)
            {
                await Task.Run(() => serve(connection)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }
}
