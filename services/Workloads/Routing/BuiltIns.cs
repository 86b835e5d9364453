using Ploinky.Core.Workspaces;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Workloads.Routing;

/// <summary>Ploinky's own services that are also workloads. Whoever hosts the services runs them.</summary>
internal static class BuiltIns
{
    /// <summary>Null unless <paramref name="name"/> is a built-in workload whose service is part of this deployment.</summary>
    public static Uri? AddressOf(string name, Peers peers) =>
        Installation.BuiltInAgents.TryGetValue(name, out var service) ? peers.AddressOf(service) : null;
}
