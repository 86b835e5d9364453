using Ploinky.ServiceDefaults.Replicas;

namespace Ploinky.SoplangAgent.Hosting;

/// <summary>Stopping abandons a build, so the changes that were asked for are let run first.</summary>
internal sealed class LastChanges(WorkQueue queue) : IDrainable
{
    public Task FinishAsync(CancellationToken cancellation) => queue.ChangeAsync(Request.Automatic, _ => true);
}
