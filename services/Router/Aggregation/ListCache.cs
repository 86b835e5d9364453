using Ploinky.Core.Workloads;
using Ploinky.Router.Backends;
using Ploinky.Router.Policy;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Aggregation;

/// <summary>Keeps one <see cref="MergedList"/> in step with the workloads, asking each no more than it must.</summary>
internal sealed class ListCache(ListKind kind, WorkloadDirectory directory, BackendPool backends, Offers offers, RelayLimits limits)
{

    private readonly Lock _gate = new();
    private volatile MergedList _list = new(kind, null, []);
    private Task<MergedList>? _rebuild;

    /// <summary>
    /// The list for the present route table. It asks nobody unless that has changed, or a workload says that its list has.
    /// </summary>
    public async ValueTask<MergedList> CurrentAsync(CancellationToken cancellation) =>
        _list is var list && ReferenceEquals(list.Table, directory.Current) && list.Version == backends.ListVersion
            ? list
            : await RebuildAsync(askAgain: false, cancellation);

    /// <summary>The list after asking again those workloads whose lists can change while they run.</summary>
    public Task<MergedList> FreshAsync(CancellationToken cancellation) => RebuildAsync(askAgain: true, cancellation);

    private async Task<MergedList> RebuildAsync(bool askAgain, CancellationToken cancellation)
    {
        // A workload that was never listed may be about to claim a name, so it is given a moment to start.
        var table = await directory.WhenAsync(
            table => !table.Routes.Where(BackendPool.IsNearlyReady).ExceptBy(_list.Listings.Select(l => l.Workload), r => r.Name).Any(),
            BackendPool.StartPatience,
            cancellation);

        // One rebuild runs at a time, and callers that arrive meanwhile share it if it knows of every change that they may.
        var version = backends.ListVersion;
        while (true)
        {
            Task<MergedList> rebuild;
            lock (_gate)
            {
                rebuild = _rebuild is { IsCompleted: false }
                    ? _rebuild
                    : _rebuild = Task.Run(() => BuildAsync(askAgain), CancellationToken.None);
            }

            var list = await rebuild.WaitAsync(cancellation);
            if (list.Version >= version && (ReferenceEquals(list.Table, table) || ReferenceEquals(list.Table, table = directory.Current)))
            {
                return list;
            }
        }
    }

    private async Task<MergedList> BuildAsync(bool askAgain)
    {
        var (table, version) = (directory.Current, backends.ListVersion);
        var known = _list.Listings.ToDictionary(listing => listing.Workload);
        var routes = table.Routes.Where(route => route.Kind != WorkloadKind.Virtual && Identity.ServerLogins.IsListedForAll(route));
        var listings = await Task.WhenAll(routes.Select(route => ListAsync(route, known.GetValueOrDefault(route.Name), askAgain)));
        return ReferenceEquals(table, _list.Table) && version == _list.Version && listings.SequenceEqual(_list.Listings)
            ? _list
            : _list = new(kind, table, listings) { Version = version };
    }

    private async Task<Listing> ListAsync(WorkloadRoute route, Listing? known, bool askAgain)
    {
        var backend = backends.Get(route);
        if (route.State != WorkloadState.Running && !backend.IsAsleep(route))
        {
            return new(route.Name, null, null, known?.Items ?? [], BackendPool.NotRunning(route).Message);
        }

        var mayHaveChanged = Listing.MayChangeUnannounced(route) || known?.Error is not null;
        if (known is not null && known.IsOf(route, backend) && !(askAgain && mayHaveChanged))
        {
            return known;
        }

        var version = backend.ListVersion;
        using var deadline = new CancellationTokenSource(limits.List.AsTime());
        try
        {
            return await Listing.FetchAsync(route, backend, offers, kind, deadline.Token);
        }
        catch (Exception e) when (e is GatewayException or OperationCanceledException)
        {
            backend.MarkMissed();
            var error = e is GatewayException ? e.Message : limits.List.ExceededBy($"The time that '{route.Name}' takes for {kind.Method}");
            return new(route.Name, route.Instance, version, known?.Items ?? [], error);
        }
    }
}
