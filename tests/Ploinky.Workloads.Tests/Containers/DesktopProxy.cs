using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Ploinky.Workloads.Tests.Containers;

/// <summary>
/// Stands in front of an engine as the proxy of a desktop product does. It carries a container's input only on an upgraded connection,
/// and gives an error of its own while the engine behind it is away.
/// </summary>
internal sealed class DesktopProxy : IAsyncDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly UnixDomainSocketEndPoint _engine;
    private readonly Task _serving;

    public DesktopProxy(string engine)
    {
        _engine = new(new Uri(engine).LocalPath);
        _listener.Start();
        _serving = ServeAsync();
    }

    public string Address => $"tcp://{_listener.LocalEndpoint}";

    public bool IsEngineAway { get; set; }

    public async ValueTask DisposeAsync()
    {
        _listener.Dispose();
        await _serving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private static async Task CarryAsync(NetworkStream from, NetworkStream to)
    {
        await from.CopyToAsync(to);
        to.Socket.Shutdown(SocketShutdown.Send);
    }

    private async Task ServeAsync()
    {
        while (true)
        {
            _ = RelayAsync(await _listener.AcceptSocketAsync());
        }
    }

    private async Task RelayAsync(Socket accepted)
    {
        await using var client = new NetworkStream(accepted, ownsSocket: true);
        var (head, next) = ("", new byte[1]);
        while (!head.EndsWith("\n\r\n", StringComparison.Ordinal))
        {
            await client.ReadExactlyAsync(next);
            head += (char)next[0];
        }

        if (IsEngineAway)
        {
            await client.WriteAsync("HTTP/1.1 500 Internal Server Error\r\nContent-Length: 0\r\n\r\n"u8.ToArray());
            return;
        }

        using var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        await socket.ConnectAsync(_engine);
        await using var engine = new NetworkStream(socket);
        await engine.WriteAsync(Encoding.ASCII.GetBytes(head));
        var isUpgrade = head.Contains("\r\nConnection: Upgrade\r\n") && head.Contains("\r\nUpgrade: tcp\r\n");
        _ = head.Contains("/attach") && !isUpgrade ? null : CarryAsync(client, engine);
        await CarryAsync(engine, client);
    }
}
