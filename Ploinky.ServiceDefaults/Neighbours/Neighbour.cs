using System.Buffers;
using System.Collections.Concurrent;
using System.Net;
using System.Threading.Channels;
using Microsoft.AspNetCore.Connections;

namespace Ploinky.ServiceDefaults.Neighbours;

/// <summary>
/// A service's listener, which the other services of its process reach through memory. They speak the same HTTP as over its socket,
/// and pass the same checks, but the kernel has no part in it.
/// </summary>
internal sealed class Neighbour : IConnectionListener
{
    private static readonly ConcurrentDictionary<IPEndPoint, Neighbour> Listening = new();

    private readonly Channel<ConnectionContext> _accepted = Channel.CreateUnbounded<ConnectionContext>();
    private readonly IConnectionListener _socket;
    private readonly MemoryPool<byte> _pool;
    private readonly Task _accepting;

    private Neighbour(IConnectionListener socket, MemoryPool<byte> pool)
    {
        (_socket, _pool) = (socket, pool);
        _accepting = AcceptFromSocketAsync();
        Listening[(IPEndPoint)socket.EndPoint] = this;
    }

    public EndPoint EndPoint => _socket.EndPoint;

    /// <summary>Null unless a service of this process listens at exactly that address.</summary>
    public static Stream? TryConnect(DnsEndPoint wanted)
    {
        if (!IPAddress.TryParse(wanted.Host, out var host) || !Listening.TryGetValue(new(host, wanted.Port), out var neighbour))
        {
            return null;
        }

        var connection = new MemoryConnection(neighbour.EndPoint, neighbour._pool);
        return neighbour._accepted.Writer.TryWrite(connection) ? connection.Client : null;
    }

    public async ValueTask<ConnectionContext?> AcceptAsync(CancellationToken cancellationToken = default) =>
        await _accepted.Reader.WaitToReadAsync(cancellationToken) ? await _accepted.Reader.ReadAsync(cancellationToken) : null;

    public async ValueTask UnbindAsync(CancellationToken cancellationToken = default)
    {
        Listening.TryRemove(new((IPEndPoint)EndPoint, this));
        await _socket.UnbindAsync(cancellationToken);
        await _accepting;
    }

    public ValueTask DisposeAsync()
    {
        Listening.TryRemove(new((IPEndPoint)EndPoint, this));
        return _socket.DisposeAsync();
    }

    private async Task AcceptFromSocketAsync()
    {
        try
        {
            while (await _socket.AcceptAsync() is { } connection)
            {
                _accepted.Writer.TryWrite(connection);
            }

            _accepted.Writer.Complete();
        }
        catch (Exception e)
        {
            _accepted.Writer.Complete(e);
        }
    }

    internal sealed class Factory(IConnectionListenerFactory sockets, IMemoryPoolFactory<byte> pools)
        : IConnectionListenerFactory, IConnectionListenerFactorySelector
    {
        public bool CanBind(EndPoint endpoint) => endpoint is IPEndPoint;

        public async ValueTask<IConnectionListener> BindAsync(EndPoint endpoint, CancellationToken cancellationToken = default) =>
            new Neighbour(await sockets.BindAsync(endpoint, cancellationToken), pools.Create());
    }
}
