using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Workloads;

namespace Ploinky.Router.Aggregation;

/// <summary>An item of a workload, under the name that the workload itself uses.</summary>
internal sealed record Target(string Workload, string Name);

/// <summary>
/// Every workload's items of one kind under one set of names. Immutable. The workload registered first keeps a bare name,
/// and <c>workload_name</c> works for all.
/// </summary>
internal sealed class MergedList
{
    private readonly ListKind _kind;
    private readonly Dictionary<string, Target> _targets = [];

    public MergedList(ListKind kind, RouteTable? table, IReadOnlyList<Listing> listings)
    {
        (_kind, Table, Listings) = (kind, table, listings);
        var all = listings.SelectMany(listing => listing.Items.Keys, (listing, name) => new Target(listing.Workload, name)).ToList();
        all.ForEach(target => _targets.TryAdd(target.Name, target));
        if (kind.CanPrefix)
        {
            all.ForEach(target => _targets.TryAdd(Prefixed(target), target));
        }
    }

    /// <summary>The route table that this was made for.</summary>
    public RouteTable? Table { get; }

    /// <summary>The <see cref="Backends.BackendPool.ListVersion"/> that this is at least as new as.</summary>
    public long Version { get; init; }

    public IReadOnlyList<Listing> Listings { get; }

    /// <summary>The workload that one of <see cref="Items"/> belongs to.</summary>
    public static string WorkloadOf(JsonNode item) => (string)item["annotations"]!["router"]!["agent"]!;

    public Target? Find(string name) => _targets.GetValueOrDefault(name);

    /// <summary>The items of the workloads that are up, each marked with its workload.</summary>
    /// <param name="isShown">Given a workload's name and one of its items.</param>
    public JsonArray Items(Func<string, JsonElement, bool> isShown) =>
    [
        .. from listing in Listings
           where listing.Error is null
           from item in listing.Items
           where isShown(listing.Workload, item.Value)
           select Present(new(listing.Workload, item.Key), item.Value),
    ];

    public JsonArray Errors() =>
    [
        .. Listings.Where(listing => listing.Error is not null)
            .Select(listing => new JsonObject { ["agent"] = listing.Workload, ["error"] = listing.Error }),
    ];

    private static string Prefixed(Target target) => $"{target.Workload}_{target.Name}";

    private JsonObject Present(Target target, JsonElement source)
    {
        var item = JsonObject.Create(source)!;
        if (_kind.CanPrefix && Find(target.Name) != target)
        {
            item[_kind.Key] = Prefixed(target);
        }

        if (item["annotations"] is not JsonObject)
        {
            item["annotations"] = new JsonObject();
        }

        item["annotations"]!["router"] = new JsonObject { ["agent"] = target.Workload };
        return item;
    }
}
