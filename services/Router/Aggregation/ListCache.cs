using Ploinky.Core.Workloads;
using Ploinky.Router.Backends;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Aggregation;

/// <summary>Keeps one <see cref="MergedList"/> in step with the workloads, asking each no more than it must.</summary>
internal sealed class ListCache(ListKind kind, WorkloadDirectory directory, BackendPool backends)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly Lock _gate = new();
    private volatile MergedList _list = new(kind, null, []);
    private Task<MergedList>? _rebuild;

    /// <summary>The list for the present route table. It asks nobody unless that has changed.</summary>
    public async ValueTask<MergedList> CurrentAsync(CancellationToken cancellation) =>
        _list is var list && ReferenceEquals(list.Table, directory.Current) ? list : await RebuildAsync(askAgain: false, cancellation);

    /// <summary>The list after asking again those workloads whose lists can change while they run.</summary>
    public Task<MergedList> FreshAsync(CancellationToken cancellation) => RebuildAsync(askAgain: true, cancellation);

    private async Task<MergedList> RebuildAsync(bool askAgain, CancellationToken cancellation)
    {
        // A workload that was never listed may be about to claim a name, so it is given a moment to start.
        var table = await directory.WhenAsync(
            table => !table.Routes.Where(BackendPool.IsNearlyReady).ExceptBy(_list.Listings.Select(l => l.Workload), r => r.Name).Any(),
            BackendPool.StartPatience,
            cancellation);

        // One rebuild runs at a time, and callers that arrive meanwhile share it if it is for their table.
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
            if (ReferenceEquals(list.Table, table) || ReferenceEquals(list.Table, table = directory.Current))
            {
                return list;
            }
        }
    }

    private async Task<MergedList> BuildAsync(bool askAgain)
    {
        var table = directory.Current;
        var known = _list.Listings.ToDictionary(listing => listing.Workload);
        var listings = await Task.WhenAll(table.Routes.Select(route => ListAsync(route, known.GetValueOrDefault(route.Name), askAgain)));
        return ReferenceEquals(table, _list.Table) && listings.SequenceEqual(_list.Listings) ? _list : _list = new(kind, table, listings);
    }

    private async Task<Listing> ListAsync(WorkloadRoute route, Listing? known, bool askAgain)
    {
        if (route.State != WorkloadState.Running)
        {
            return new(route.Name, null, known?.Items ?? [], BackendPool.NotRunning(route).Message);
        }

        var mayHaveChanged = route.Kind == WorkloadKind.Server || known?.Error is not null;
        if (known is not null && known.Instance == route.Instance && !(askAgain && mayHaveChanged))
        {
            return known;
        }

        using var deadline = new CancellationTokenSource(Patience);
        try
        {
            return await Listing.FetchAsync(route.Name, backends.Get(route), kind, deadline.Token);
        }
        catch (Exception e) when (e is GatewayException or OperationCanceledException or InvalidOperationException)
        {
            var error = e is OperationCanceledException
                ? $"The workload '{route.Name}' did not answer {kind.Method} within {Patience.TotalSeconds} seconds."
                : e.Message;
            return new(route.Name, route.Instance, known?.Items ?? [], error);
        }
    }
}
