using System.Text.Json;
using Ploinky.Core.Workloads;
using Ploinky.Router.Backends;
using Ploinky.Router.Policy;

namespace Ploinky.Router.Aggregation;

/// <summary>What one run of one workload lists, as the policy offers it to anyone.</summary>
/// <param name="Version">The backend's <see cref="Backend.ListVersion"/> when it was asked. Null if it was not asked.</param>
/// <param name="Items">With an error, what it listed last, so that its names do not pass to another while it is down.</param>
internal sealed record Listing(
    string Workload, string? Instance, long? Version, OrderedDictionary<string, JsonElement> Items, string? Error = null)
{
    public static async Task<Listing> FetchAsync(
        WorkloadRoute route, Backend backend, Offers offers, ListKind kind, CancellationToken cancellation)
    {
        var listing = new Listing(route.Name, route.Instance, backend.ListVersion, []);
        foreach (var (name, item) in await offers.ListAsync(route, kind, cancellation))
        {
            listing.Items.Add(name, JsonElement.Parse(item.Span, new() { MaxDepth = 900 }));
        }

        return listing;
    }

    /// <summary>
    /// Whether a workload is worth asking again, since not every server says when its lists change. One whose copies are clients' own
    /// is not: it would have to be started for that.
    /// </summary>
    public static bool MayChangeUnannounced(WorkloadRoute route) =>
        route.Kind is WorkloadKind.Server or WorkloadKind.Mcp && route.Mcp?.Sharing != StdioSharing.PerClient;

    public bool IsOf(WorkloadRoute route, Backend backend) => Instance == route.Instance && Version == backend.ListVersion;
}
