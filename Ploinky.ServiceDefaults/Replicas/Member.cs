using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;
using Ploinky.Core;

namespace Ploinky.ServiceDefaults.Replicas;

public enum Role
{
    Serving,

    /// <summary>It is draining, and is the last to be given new work.</summary>
    Leaving,

    /// <summary>It waits to become the one <see cref="Active"/> instance of its service.</summary>
    Standby,
    Active,
}

/// <summary>One running process of a service.</summary>
/// <param name="Id">Different for each start.</param>
/// <param name="Address">Reaches this very process, and no balancer.</param>
public sealed record Member(string Id, string Service, Uri Address, Role Role, long StartedAt)
{
    private const string AddressSetting = "PLOINKY_REPLICA_URL";

    internal static Uri OwnAddress(IConfiguration configuration)
    {
        if (configuration[AddressSetting]?.Trim() is { Length: > 0 } given)
        {
            return Uri.TryCreate(given, UriKind.Absolute, out var url) && url is { Scheme: "http", PathAndQuery: "/" }
                ? url
                : throw new PloinkyException($"{AddressSetting} must look like http://10.0.0.7:8088, not '{given}'.");
        }

        var listener = BindingAddress.Parse(configuration["urls"]!.Split(';')[0]);
        var host = listener.Host is "*" or "+" or "0.0.0.0" or "[::]" ? $"{AddressOnTheNetwork()}" : listener.Host;
        return new UriBuilder(Uri.UriSchemeHttp, host, listener.Port).Uri;
    }

    private static IPAddress AddressOnTheNetwork() =>
        (from card in NetworkInterface.GetAllNetworkInterfaces()
         where card.OperationalStatus != OperationalStatus.Down
         let properties = card.GetIPProperties()
         from address in properties.UnicastAddresses.Select(unicast => unicast.Address)
         where !IPAddress.IsLoopback(address) && !address.IsIPv6LinkLocal
         orderby properties.GatewayAddresses.Count == 0, address.AddressFamily != AddressFamily.InterNetwork
         select address).FirstOrDefault(IPAddress.Loopback);
}
