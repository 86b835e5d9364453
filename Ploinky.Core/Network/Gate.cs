using System.Net;
using System.Net.Sockets;

namespace Ploinky.Core.Network;

/// <summary>
/// The only way in and out of a confined server's network. Its two ends, the agent server in a container on that network and the Workloads
/// service, speak through a <see cref="Multiplexer"/> on that container's standard streams.
/// </summary>
public static class Gate
{
    /// <summary>The agent server's first argument. The second is the port to which connections from outside are taken.</summary>
    public const string Command = "gate";

    /// <summary>The first byte that the inner end writes, once it listens.</summary>
    public const byte Ready = (byte)'G';

    /// <summary>Where the server finds its proxy.</summary>
    public const int ProxyPort = 17002;

    public static Socket Listen(int port)
    {
        var listener = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        listener.Bind(new IPEndPoint(IPAddress.Loopback, port));
        listener.Listen();
        return listener;
    }

    /// <summary>Carries each connection that is made to <paramref name="listener"/> to the other end, until it is cancelled.</summary>
    public static async Task CarryAsync(Socket listener, Multiplexer otherEnd, CancellationToken cancellation)
    {
        async Task CarryOneAsync(Socket socket)
        {
            await using var near = new NetworkStream(socket, ownsSocket: true);
            await using var far = otherEnd.Open();
            socket.NoDelay = true;
            await Splice.JoinAsync(near, far, cancellation);
        }

        while (true)
        {
            try
            {
                _ = CarryOneAsync(await listener.AcceptAsync(cancellation));
            }
            catch (SocketException)
            {
                // The caller gave up, or there are too many open files for the moment.
                await Task.Delay(50, cancellation);
            }
        }
    }
}
