using System.Net;
using System.Net.Sockets;
using k8s.Models;
using Ploinky.Core;
using Ploinky.Core.Servers;

namespace Ploinky.Cluster;

/// <summary>A server's network policy: only its callers may connect to it, and it only to what its permission profile allows.</summary>
internal static class Fence
{
    private static readonly Dictionary<string, string> DnsLabels = new() { ["k8s-app"] = "kube-dns" };

    private static readonly V1NetworkPolicyEgressRule ClusterDns = new()
    {
        To = [new() { NamespaceSelector = new(), PodSelector = new() { MatchLabels = DnsLabels } }],
        Ports = [new() { Protocol = "UDP", Port = 53 }, new() { Protocol = "TCP", Port = 53 }],
    };

    /// <param name="port">Null for a server that is not connected to.</param>
    /// <exception cref="PloinkyException">The rules name a host.</exception>
    public static V1NetworkPolicySpec Around(V1LabelSelector pods, V1LabelSelector callers, int? port, Egress? egress) => new()
    {
        PodSelector = pods,
        PolicyTypes = egress is null ? ["Ingress"] : ["Ingress", "Egress"],
        Ingress = port is { } open ? [new() { FromProperty = [new() { PodSelector = callers }], Ports = [Tcp(open)] }] : [],
        Egress = egress is null or { IsClosed: true } ? [] :
        [
            new() { To = [.. egress.Hosts.Select(Address)], Ports = [.. egress.Ports.Select(Tcp)] },
            .. egress.AnyHost ? [ClusterDns] : Array.Empty<V1NetworkPolicyEgressRule>(),
        ],
    };

    private static V1NetworkPolicyPort Tcp(int port) => new() { Protocol = "TCP", Port = port };

    private static V1NetworkPolicyPeer Address(string host) => IPAddress.TryParse(host, out var address)
        ? new() { IpBlock = new() { Cidr = $"{address}/{(address.AddressFamily == AddressFamily.InterNetwork ? 32 : 128)}" } }
        : throw new PloinkyException(
            $"The permission profile allows the host {host}, and a NetworkPolicy knows only addresses and ports. "
            + "List its addresses, or leave out allow_host to limit the ports alone.");
}
