using Ploinky.Core.Network;
using Ploinky.Core.Workloads;
using Ploinky.ServiceDefaults.Discovery;
using Ploinky.ServiceDefaults.Replicas;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.Routing;

/// <summary>
/// The workloads stop with this instance, and start with the next. So first they are published as starting, which makes new calls wait,
/// and the Routers are given a moment to finish the calls that they have sent.
/// </summary>
internal sealed class Handover(Fleet fleet, Roster roster, ReplicaClient client) : IDrainable
{
    /// <summary>Short, since the calls that wait meanwhile have a limit too.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private volatile bool _hasBegun;

    /// <summary>The run stays the same, so that connections to it are kept.</summary>
    public WorkloadRoute AsPublished(WorkloadRoute route) =>
        _hasBegun && route.State is WorkloadState.Running or WorkloadState.Idle
            ? route with { State = WorkloadState.Starting, Message = null }
            : route;

    public Task PrepareAsync(CancellationToken cancellation)
    {
        _hasBegun = true;
        fleet.Changed.Set();
        return client.AskAsync<bool>(roster.Of(Services.Router), WorkloadDirectory.HandoverPath, new(), Patience);
    }
}
