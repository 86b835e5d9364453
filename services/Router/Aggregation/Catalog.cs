using System.Collections.Concurrent;
using Ploinky.Core.Tools;
using Ploinky.Core.Workloads;
using Ploinky.Router.Backends;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Aggregation;

/// <summary>Knows which workload has which tool, prompt and resource.</summary>
internal sealed class Catalog(WorkloadDirectory directory, BackendPool backends)
{
    private readonly Dictionary<ListKind, ListCache> _lists =
        ListKind.All.ToDictionary<ListKind, ListKind, ListCache>(
            kind => kind, kind => new(kind, directory, backends), ReferenceEqualityComparer.Instance);

    private readonly ConcurrentDictionary<string, Listing> _fixedTools = new();

    public Task<MergedList> ListAsync(ListKind kind, CancellationToken cancellation) => _lists[kind].FreshAsync(cancellation);

    /// <summary>One running workload's tools, without waiting for any other workload.</summary>
    public async ValueTask<Listing> ToolsOfAsync(WorkloadRoute route, CancellationToken cancellation) =>
        route.Kind != WorkloadKind.Server && _fixedTools.TryGetValue(route.Name, out var known) && known.Instance == route.Instance
            ? known
            : _fixedTools[route.Name] = await Listing.FetchAsync(route.Name, backends.Get(route), ListKind.Tools, cancellation);

    /// <param name="workload">The caller's choice, which needs no list and always wins.</param>
    /// <exception cref="GatewayException">No workload has it.</exception>
    public async ValueTask<Target> FindAsync(ListKind kind, string name, string? workload, CancellationToken cancellation)
    {
        if (workload is not null)
        {
            var mayBePrefixed = kind.CanPrefix && name.StartsWith($"{workload}_", StringComparison.Ordinal);
            return mayBePrefixed && (await _lists[kind].CurrentAsync(cancellation)).Find(name) is { } named && named.Workload == workload
                ? named
                : new(workload, name);
        }

        if ((await _lists[kind].CurrentAsync(cancellation)).Find(name) is { } known)
        {
            return known;
        }

        var list = await ListAsync(kind, cancellation);
        return list.Find(name) ?? (kind == ListKind.Resources ? await MatchTemplateAsync(name, cancellation) : null)
            ?? throw Unknown(kind, name, list);
    }

    private static GatewayException Unknown(ListKind kind, string name, MergedList list)
    {
        var silent = string.Join(" ", list.Listings.Select(listing => listing.Error).OfType<string>().Take(3));
        return new(
            kind == ListKind.Resources ? Failure.UnknownResource : Failure.UnknownName,
            $"No workload has the {kind.Member[..^1]} '{name}'. {silent}".TrimEnd());
    }

    private async Task<Target?> MatchTemplateAsync(string uri, CancellationToken cancellation) =>
        (await ListAsync(ListKind.Templates, cancellation)).Listings
            .FirstOrDefault(listing => listing.Items.Keys.Any(template => new UriTemplate(template).Match(uri) is not null)) is { } owner
            ? new(owner.Workload, uri)
            : null;
}
