using System.Globalization;
using System.Net;
using Ploinky.Core.Files;

namespace Ploinky.Core.Manifests;

/// <summary>A container's port that is published on the host.</summary>
/// <param name="HostPort">0 for any free one.</param>
public sealed record PortMapping(string HostAddress, int HostPort, int ContainerPort, string Protocol = "tcp")
{
    public const string Loopback = "127.0.0.1";

    internal static PortMapping Read(ConfigNode node)
    {
        var text = node.AsScalar().Trim();
        var protocol = text.EndsWith("/udp", StringComparison.Ordinal) ? "udp" : "tcp";
        return (text.EndsWith($"/{protocol}", StringComparison.Ordinal) ? text[..^4] : text).Split(':') switch
        {
            [var port] => new(Loopback, Port(port, 1), Port(port, 1), protocol),
            [var host, var container] => new(Loopback, Port(host, 0), Port(container, 1), protocol),
            [.. var address, var host, var container] when IPAddress.TryParse(string.Join(':', address), out var ip) =>
                new(ip.ToString(), host is "" ? 0 : Port(host, 0), Port(container, 1), protocol),
            _ => throw Invalid("it does not start with an IP address"),
        };

        int Port(string part, int least) =>
            ushort.TryParse(part, NumberStyles.None, CultureInfo.InvariantCulture, out var port) && port >= least
                ? port
                : throw Invalid($"\"{part}\" is not a port number");

        InputException Invalid(string why) => node.Error($"is \"{text}\", but {why}. Write PORT, HOST:CONTAINER or IP:HOST:CONTAINER.");
    }
}
