using System.Net;
using System.Net.Sockets;
using Ploinky.Core.Network;

namespace Ploinky.AgentServer.Control;

/// <summary>The inner end of a <see cref="Gate"/>. It decides nothing, and ends with its standard input.</summary>
internal static class InnerGate
{
    public static async Task RunAsync(int serverPort)
    {
        using var proxy = Gate.Listen(Gate.ProxyPort);
        var output = Console.OpenStandardOutput();
        output.WriteByte(Gate.Ready);

        var outside = new Multiplexer(Console.OpenStandardInput(), output, isFirst: false);
        _ = Gate.CarryAsync(proxy, outside, CancellationToken.None);
        await outside.RunAsync(
            async connection =>
            {
                using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
                await socket.ConnectAsync(IPAddress.Loopback, serverPort);
                await Splice.JoinAsync(connection, new NetworkStream(socket), CancellationToken.None);
            },
            CancellationToken.None);
    }
}
