using System.Net;
using System.Net.Sockets;

namespace Ploinky.Web.Tests.Harness;

/// <summary>A way to the Router that a test can break, as a network does.</summary>
public sealed class Cable : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private CancellationTokenSource _whole = new();
    private volatile bool _losesReplies;

    public Cable(Uri router)
    {
        _listener.Start();
        Url = new($"http://{_listener.LocalEndpoint}");
        _ = AcceptAsync(router.Port);
    }

    public Uri Url { get; }

    /// <summary>What the browser sends still arrives.</summary>
    public void LoseReplies() => _losesReplies = true;

    /// <summary>Ends every connection, and each new one until it is mended.</summary>
    public void Cut() => _whole.Cancel();

    public void Mend() => (_losesReplies, _whole) = (false, new());

    public void Dispose()
    {
        Cut();
        _whole.Dispose();
        _listener.Dispose();
    }

    private static async Task CopyAsync(TcpClient from, TcpClient to, Func<bool> isLost, CancellationToken cut)
    {
        var buffer = new byte[16 * 1024];
        while (await from.GetStream().ReadAsync(buffer, cut) is > 0 and var count)
        {
            await to.GetStream().WriteAsync(buffer.AsMemory(0, isLost() ? 0 : count), cut);
        }
    }

    private async Task AcceptAsync(int port)
    {
        while (true)
        {
            _ = CarryAsync(await _listener.AcceptTcpClientAsync(), port, _whole.Token);
        }
    }

    private async Task CarryAsync(TcpClient browser, int port, CancellationToken cut)
    {
        using (browser)
        {
            using var router = new TcpClient();
            await router.ConnectAsync(IPAddress.Loopback, port, cut);
            await Task.WhenAny(CopyAsync(browser, router, () => false, cut), CopyAsync(router, browser, () => _losesReplies, cut));
        }
    }
}
