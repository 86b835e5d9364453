using System.Net;
using Ploinky.Core;

namespace Ploinky.Router.ProxyPorts;

/// <summary>
/// The port of a proxy runner's pod. Other machines may use it with no login, unless the workload has users of its own: who reaches it
/// is for the cluster's network to say. It offers one workload or, with none, the registry, and nothing else of the Router.
/// </summary>
internal sealed record OpenPort(IPEndPoint Address, string? Workload)
{
    private const string AddressSetting = "PLOINKY_RUNNER_ADDRESS";
    private const string Servers = "/v0.1/servers";

    public static OpenPort? Read(Func<string, string?> settings) => settings(AddressSetting) is not [_, ..] text ? null
        : IPEndPoint.TryParse(text, out var address) && address.Port > 0
            ? new(address, settings("PLOINKY_RUNNER_WORKLOAD") is [_, ..] name ? name : null)
            : throw new PloinkyException($"{AddressSetting} must be an address and a port, such as 0.0.0.0:8080, not '{text}'.");

    /// <summary>ToolHive's registry server has the registry's name in front. Null for a path that is not the registry's.</summary>
    public static PathString? RegistryPath(PathString path) =>
        (path.Value?.Split('/', 4) is ["", "registry", _, var rest] ? new PathString($"/{rest}") : path) is var own
        && own.StartsWithSegments(Servers)
            ? own
            : default(PathString?);
}
