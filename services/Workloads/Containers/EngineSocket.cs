using System.Net;
using System.Net.Sockets;
using Docker.DotNet;
using Microsoft.Net.Http.Client;

namespace Ploinky.Workloads.Containers;

/// <summary>
/// Connects to the engine. Docker.DotNet would leave a socket open each time that it failed to, and its credentials are the one place
/// where it takes another way.
/// </summary>
internal sealed class EngineSocket(Uri address) : Credentials
{
    private bool IsLocal => address.Scheme == "unix";

    /// <summary>What requests on such a connection are addressed to.</summary>
    public Uri Site => IsLocal ? new("http://engine") : new UriBuilder(address) { Scheme = "http" }.Uri;

    public async Task<Socket> ConnectAsync(CancellationToken cancellation)
    {
        var socket = IsLocal
            ? new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified)
            : new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            await socket.ConnectAsync(
                IsLocal ? new UnixDomainSocketEndPoint(address.LocalPath) : new DnsEndPoint(Site.IdnHost, Site.Port), cancellation);
            return socket;
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    public override bool IsTlsCredentials() => false;

    public override HttpMessageHandler GetHandler(HttpMessageHandler innerHandler) =>
        IsLocal ? new ManagedHandler((_, _, cancellation) => ConnectAsync(cancellation)) : innerHandler;
}
