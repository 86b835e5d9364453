using System.Collections.Concurrent;
using Ploinky.Core.Tools;
using Ploinky.Core.Workloads;
using Ploinky.Router.Backends;
using Ploinky.Router.Policy;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Aggregation;

/// <summary>Knows which workload has which tool, prompt and resource.</summary>
internal sealed class Catalog(WorkloadDirectory directory, BackendPool backends, Offers offers, RelayLimits limits)
{
    private readonly Dictionary<ListKind, ListCache> _lists =
        ListKind.All.ToDictionary<ListKind, ListKind, ListCache>(
            kind => kind, kind => new(kind, directory, backends, offers, limits), ReferenceEqualityComparer.Instance);

    private readonly ConcurrentDictionary<string, Listing> _fixedTools = new();

    public Task<MergedList> ListAsync(ListKind kind, CancellationToken cancellation) => _lists[kind].FreshAsync(cancellation);

    /// <summary>One workload's tools, without waiting for any other workload.</summary>
    public async ValueTask<Listing> ToolsOfAsync(WorkloadRoute route, CancellationToken cancellation) =>
        !Listing.MayChangeUnannounced(route) && _fixedTools.TryGetValue(route.Name, out var known) && known.IsOf(route, backends.Get(route))
            ? known
            : _fixedTools[route.Name] = await Listing.FetchAsync(route, backends.Get(route), offers, ListKind.Tools, cancellation);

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
        var message = $"No workload has the {kind.Member[..^1]} '{name}'. {silent}".TrimEnd();
        return kind.CanPrefix
            ? new(Failure.UnknownName, message)
            : new(Failure.UnknownResource, message) { Details = JsonBytes.Object(("uri", JsonBytes.Of(name))) };
    }

    private async Task<Target?> MatchTemplateAsync(string uri, CancellationToken cancellation) =>
        (await ListAsync(ListKind.Templates, cancellation)).Listings
            .FirstOrDefault(listing =>
                listing.Items.Keys.Any(template => template == uri || new UriTemplate(template).Match(uri) is not null))
            is { } owner
            ? new(owner.Workload, uri)
            : null;
}
