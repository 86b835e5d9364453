using System.Net;
using System.Text.Json.Nodes;
using Ploinky.Cluster;
using Ploinky.Core;
using Ploinky.Core.Files;
using Ploinky.Operator.Plans;
using Ploinky.Operator.Watching;

namespace Ploinky.Operator.Reconciling;

/// <summary>Makes a namespace's objects what its resources ask for, and says in each one's status how that went.</summary>
internal sealed partial class Reconciler(ClusterApi cluster, Mirror mirror, Planner planner, TimeProvider time, ILogger<Reconciler> logger)
{
    /// <returns>False if something is to be tried again.</returns>
    public async Task<bool> ReconcileAsync(string name, CancellationToken stop)
    {
        var (space, isDone) = (new Space(name, mirror), true);
        foreach (var kind in Kinds.Resources)
        {
            foreach (var resource in mirror.In(kind, name).Values)
            {
                try
                {
                    isDone &= await ReconcileAsync(space, kind, resource, stop);
                }
                catch (Exception e) when (!stop.IsCancellationRequested)
                {
                    var level = e is ClusterException { Status: HttpStatusCode.Conflict } ? LogLevel.Debug : LogLevel.Warning;
                    LogUnfinished(level, e is ClusterException ? null : e, kind.Name, name, resource.Name, e.Message);
                    isDone = false;
                }
            }
        }

        return isDone;
    }

    private async Task<bool> ReconcileAsync(Space space, Kind kind, JsonObject resource, CancellationToken stop)
    {
        var (outcome, isDone) = (new Outcome(Phase.Terminating, "It is being deleted."), true);
        try
        {
            if (!resource.IsBeingDeleted)
            {
                var plan = planner.For(kind, resource, space);
                outcome = plan.Judge(await ApplyAsync(space, kind, resource, plan.Parts, stop));
            }
        }
        catch (PloinkyException e) when (e is not ClusterException { IsPassing: true })
        {
            // What runs goes on as it was. A quota or a permission may change with no event here, so a refusal is tried again.
            outcome = new(Phase.Failed, e is InputException input ? $"{input.File}: {input.Cause}" : e.Message);
            isDone = e is InputException;
        }

        if (outcome.ToStatus(resource, time.GetUtcNow()) is var status && !JsonNode.DeepEquals(status, resource["status"]))
        {
            var next = resource.DeepClone().AsObject();
            (next["apiVersion"], next["kind"], next["status"]) = (kind.ApiVersion, kind.Name, status);
            mirror.Wrote(kind, resource, await cluster.WriteStatusAsync(kind, next, stop));
            LogStatus(kind.Name, space.Name, resource.Name, outcome.Phase, outcome.Message);
        }

        return isDone;
    }

    /// <returns>Each part as the cluster now has it.</returns>
    private async Task<List<Part>> ApplyAsync(Space space, Kind kind, JsonObject owner, IReadOnlyList<Part> parts, CancellationToken stop)
    {
        List<Part> applied = [];
        foreach (var part in parts)
        {
            // One that the mirror lacks may exist all the same, without our label.
            var known = mirror.In(part.Kind, space.Name).GetValueOrDefault(part.Name);
            var live = known ?? await cluster.FindAsync(part.Kind, space.Name, part.Name, stop);
            if (live is not null && live.OwnerUid != owner.Uid)
            {
                throw new PloinkyException($"It needs a {part.Kind.Name} named {part.Name}, and one that it does not own has that name.");
            }

            live = await cluster.ApplyAsync(space.Name, part.OwnedBy(kind, owner), live, stop);
            mirror.Wrote(part.Kind, known, live);
            applied.Add(new(part.Kind, live));
        }

        foreach (var old in space.PartsOf(owner).Where(old => !parts.Any(part => (part.Kind, part.Name) == (old.Kind, old.Name))))
        {
            await cluster.DeleteAsync(old.Kind, space.Name, old.Name, stop);
        }

        return applied;
    }

    [LoggerMessage(LogLevel.Information, "{Kind} {Namespace}/{Name} is {Phase}. {Message}")]
    private partial void LogStatus(string kind, string @namespace, string name, Phase phase, string message);

    [LoggerMessage(Message = "{Kind} {Namespace}/{Name} is tried again. {Reason}")]
    private partial void LogUnfinished(LogLevel level, Exception? cause, string kind, string @namespace, string name, string reason);
}
