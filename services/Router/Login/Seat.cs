using System.Net;
using System.Runtime.InteropServices;
using Microsoft.AspNetCore.Connections.Features;

namespace Ploinky.Router.Login;

/// <summary>
/// Where a browser is: its address and, if that is this machine's, the user who runs it. A browser sends a host's cookies to all its
/// ports, so a login counts only from the seat where it was made, and is of no use to a server that was sent it.
/// </summary>
internal static class Seat
{
    private static readonly string[] SocketTables = ["/proc/net/tcp", "/proc/net/tcp6"];

    public static string Of(HttpContext context)
    {
        var kept = context.Features.Get<IConnectionItemsFeature>()?.Items ?? context.Items;
        lock (kept)
        {
            return (string)(kept.TryGetValue(typeof(Seat), out var seat) ? seat! : kept[typeof(Seat)] = Find(context.Connection));
        }
    }

    /// <summary>The id of the user whose socket this is. Only Linux tells.</summary>
    public static string? OwnerOf(IPEndPoint socket, IPEndPoint peer)
    {
        var (near, far) = (Hex(socket), Hex(peer));
        return SocketTables.Where(File.Exists).SelectMany(File.ReadLines)
            .Where(line => line.Contains(near, StringComparison.Ordinal))
            .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
            .FirstOrDefault(row => row[1].EndsWith(near, StringComparison.Ordinal) && row[2].EndsWith(far, StringComparison.Ordinal))?[7];
    }

    private static string Find(ConnectionInfo connection)
    {
        if (connection is not { RemoteIpAddress: { } remote, LocalIpAddress: { } local })
        {
            return "";
        }

        // The table can skip a row while other sockets come and go.
        var (browser, router) = (new IPEndPoint(remote, connection.RemotePort), new IPEndPoint(local, connection.LocalPort));
        return IPAddress.IsLoopback(remote) || remote.Equals(local)
            ? $"{remote} {OwnerOf(browser, router) ?? OwnerOf(browser, router)}"
            : $"{remote}";
    }

    private static string Hex(IPEndPoint end)
    {
        var address = end.Address.IsIPv4MappedToIPv6 ? end.Address.MapToIPv4() : end.Address;
        var words = MemoryMarshal.Cast<byte, uint>(address.GetAddressBytes().AsSpan()).ToArray();
        return $"{string.Concat(words.Select(word => $"{word:X8}"))}:{end.Port:X4}";
    }
}
