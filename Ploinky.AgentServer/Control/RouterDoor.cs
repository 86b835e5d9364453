using System.Net;
using System.Net.Sockets;
using Ploinky.Core;
using Ploinky.Core.Network;

namespace Ploinky.AgentServer.Control;

/// <summary>
/// The Router's address inside a container. A container cannot dial the host's loopback, so the Workloads service dials in and waits,
/// and each connection made here is carried out on one of those. That works on every engine and network.
/// </summary>
internal sealed class RouterDoor : IDisposable
{
    private readonly Socket _listener = new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);

    public RouterDoor(IPEndPoint address)
    {
        try
        {
            _listener.Bind(address);
            _listener.Listen();
        }
        catch (SocketException e)
        {
            throw new PloinkyException($"The Router cannot be offered at {address}: {e.Message}.", e);
        }
    }

    /// <summary>One byte tells the other end that a caller has come.</summary>
    public async Task CarryNextAsync(Stream tunnel, CancellationToken cancellation)
    {
        using var socket = await _listener.AcceptAsync(cancellation);
        socket.NoDelay = true;
        await using var caller = new NetworkStream(socket);
        await tunnel.WriteAsync(new byte[1], cancellation);
        await Splice.JoinAsync(caller, tunnel, cancellation);
    }

    public void Dispose() => _listener.Dispose();
}
