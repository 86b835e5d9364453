using System.Text;

namespace Ploinky.Workloads.Confinement;

/// <summary>The first request on a connection to the proxy.</summary>
/// <param name="Host">In lower case and ASCII, with no brackets and no final dot.</param>
/// <param name="Onward">What has been read that the destination is to get.</param>
internal sealed record ProxyRequest(string Host, int Port, bool IsTunnel, byte[] Onward)
{
    private const int LongestHead = 64 * 1024;
    private const int LongestHost = 253;

    /// <summary>Null if it is not a request to a proxy.</summary>
    public static async Task<ProxyRequest?> ReadAsync(Stream client, CancellationToken cancellation)
    {
        var buffer = new byte[LongestHead];
        for (var length = 0; length < buffer.Length && await client.ReadAsync(buffer.AsMemory(length), cancellation) is > 0 and var count;)
        {
            if (buffer.AsSpan(0, length += count).IndexOf("\r\n\r\n"u8) is >= 0 and var end)
            {
                return Parse(Encoding.Latin1.GetString(buffer, 0, end), buffer[(end + 4)..length]);
            }
        }

        return null;
    }

    private static ProxyRequest? Parse(string head, byte[] rest)
    {
        var lines = head.Split("\r\n");
        if (lines[0].Split(' ') is not [var method, var target, var version and ("HTTP/1.1" or "HTTP/1.0")] || !Ascii.IsValid(target))
        {
            return null;
        }

        var isTunnel = method == "CONNECT";
        var exact = new UriCreationOptions { DangerousDisablePathAndQueryCanonicalization = true };
        if (!Uri.TryCreate(isTunnel ? $"tcp://{target}" : target, exact, out var url)
            || url is not { Scheme: "http" or "tcp", Port: > 0, UserInfo: "", Host.Length: > 0 and <= LongestHost }
            || url.HostNameType is not (UriHostNameType.Dns or UriHostNameType.IPv4 or UriHostNameType.IPv6))
        {
            return null;
        }

        var host = url.IdnHost.TrimEnd('.').ToLowerInvariant();
        if (isTunnel)
        {
            return new(host, url.Port, isTunnel, rest);
        }

        // The client is made to come back for each request, since its next one may be for another host.
        var isUpgrade = lines.Any(line => Is(line, "Upgrade:"));
        string[] onward =
        [
            $"{method} {(url.PathAndQuery.StartsWith('/') ? "" : "/")}{url.PathAndQuery} {version}",
            $"Host: {url.Authority}",
            $"Connection: {(isUpgrade ? "Upgrade" : "close")}",
            .. lines[1..].Where(line => !(Is(line, "Host:") || Is(line, "Connection:") || Is(line, "Keep-Alive:") || Is(line, "Proxy-"))),
            "\r\n",
        ];
        return new(host, url.Port, isTunnel, [.. Encoding.Latin1.GetBytes(string.Join("\r\n", onward)), .. rest]);
    }

    private static bool Is(string line, string header) => line.StartsWith(header, StringComparison.OrdinalIgnoreCase);
}
