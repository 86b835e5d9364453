using System.Net;
using System.Net.Sockets;

namespace Ploinky.Core.Network;

public static class Ports
{
    /// <summary>
    /// A free loopback port from below the range that the kernel hands to outgoing connections, which could take it first.
    /// </summary>
    public static int Free()
    {
        for (var attempt = 0; attempt < 1000; attempt++)
        {
            var port = Random.Shared.Next(10_000, 32_768);
            if (WhyUnusable(IPAddress.Loopback, port) is null)
            {
                return port;
            }
        }

        throw new PloinkyException("No free port was found on 127.0.0.1. Check that the loopback interface is up.");
    }

    /// <summary>Null if a server could listen there now.</summary>
    public static SocketError? WhyUnusable(IPAddress address, int port)
    {
        using var socket = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Tcp);
        try
        {
            socket.Bind(new IPEndPoint(address, port));
            return null;
        }
        catch (SocketException e)
        {
            return e.SocketErrorCode;
        }
    }
}
