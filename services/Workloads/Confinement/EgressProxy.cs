using System.Net;
using System.Net.Sockets;
using System.Text;
using Ploinky.Core.Network;
using Ploinky.Core.Servers;

namespace Ploinky.Workloads.Confinement;

/// <summary>
/// An HTTP proxy for one confined server. A connection is judged by its first request and then joined to that one destination, so nothing
/// that follows on it can go anywhere else.
/// </summary>
/// <param name="note">Told of each destination that is refused, once.</param>
internal sealed class EgressProxy(Egress rules, Action<string> note, TimeProvider time)
{
    private const int MostNoted = 200;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    /// <summary>A server's own <c>localhost</c> is its container, so these are its names for the machine that Ploinky runs on.</summary>
    private static readonly string[] NamesOfThisMachine = ["host.docker.internal", "host.containers.internal"];

    private readonly HashSet<string> _noted = [];

    public async Task ServeAsync(Stream client, CancellationToken cancellation)
    {
        using var deadline = new CancellationTokenSource(Patience, time);
        if (await ProxyRequest.ReadAsync(client, deadline.Token) is not { } request)
        {
            await AnswerAsync(client, "400 Bad Request", "This is a proxy. Send CONNECT, or a request for an http:// URL.");
            return;
        }

        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            if (!rules.Allows(request.Host, request.Port) || await ResolveAsync(request.Host, deadline.Token) is not [_, ..] addresses)
            {
                await RefuseAsync(client, $"{request.Host}:{request.Port}");
                return;
            }

            await socket.ConnectAsync(addresses, request.Port, deadline.Token);
        }
        catch (Exception e) when (e is SocketException or OperationCanceledException)
        {
            await AnswerAsync(client, "502 Bad Gateway", $"{request.Host}:{request.Port} cannot be reached: {e.Message}");
            return;
        }

        await using var server = new NetworkStream(socket);
        await client.WriteAsync(request.IsTunnel ? "HTTP/1.1 200 Connection established\r\n\r\n"u8.ToArray() : [], cancellation);
        await server.WriteAsync(request.Onward, cancellation);
        await Splice.JoinAsync(client, server, cancellation);
    }

    /// <summary>Addresses that mean something else on this machine than anywhere else: its own, and those of its link.</summary>
    private static bool IsLocal(IPAddress address) =>
        IPAddress.IsLoopback(address) || address.IsIPv6LinkLocal || address.IsIPv6Multicast || address.Equals(IPAddress.IPv6Any)
        || address.GetAddressBytes() is [0 or (>= 224), _, _, _] or [169, 254, _, _];

    private static async Task AnswerAsync(Stream client, string status, string text) => await client.WriteAsync(Encoding.UTF8.GetBytes(
        $"HTTP/1.1 {status}\r\nContent-Type: text/plain\r\nContent-Length: {Encoding.UTF8.GetByteCount(text) + 1}\r\n"
        + $"Connection: close\r\n\r\n{text}\n"));

    /// <summary>Whoever owns a name can point it anywhere, so a local address is reached only if the list has that very address.</summary>
    private async Task<IPAddress[]> ResolveAsync(string host, CancellationToken cancellation)
    {
        if (NamesOfThisMachine.Contains(host))
        {
            return rules.Names(host) ? [IPAddress.Loopback] : [];
        }

        var found = IPAddress.TryParse(host, out var literal) ? [literal] : await Dns.GetHostAddressesAsync(host, cancellation);
        return
        [
            .. found.Select(address => address.IsIPv4MappedToIPv6 ? address.MapToIPv4() : address)
                .Where(address => !IsLocal(address) || rules.Names(address.ToString())),
        ];
    }

    private Task RefuseAsync(Stream client, string destination)
    {
        var why = $"The permission profile does not allow a connection to {destination}.";
        lock (_noted)
        {
            if (_noted.Count < MostNoted && _noted.Add(destination))
            {
                note(why);
            }
        }

        return AnswerAsync(client, "403 Forbidden", why);
    }
}
