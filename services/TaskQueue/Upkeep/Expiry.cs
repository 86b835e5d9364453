using Ploinky.Core.Workloads;
using Ploinky.TaskQueue.Lifecycle;
using Ploinky.TaskQueue.Storage;

namespace Ploinky.TaskQueue.Upkeep;

/// <summary>Deletes what has ended long enough ago, in steps so small that submissions do not notice.</summary>
internal sealed class Expiry(StoreWriter store, History history, QueueSettings settings)
{
    private const int Step = 1000;

    public async Task RunAsync(RouteTable workloads, CancellationToken cancellation)
    {
        Func<Transaction, int>[] chores =
        [
            transaction => transaction.DeleteEndedBefore(Cutoff(transaction), Step),
            transaction => FailAbandoned(transaction, workloads),
            FailUndecided,
        ];
        foreach (var chore in chores)
        {
            while (await store.WriteAsync(chore) >= Step)
            {
                cancellation.ThrowIfCancellationRequested();
            }
        }

        await history.TrimAsync();
    }

    private long Cutoff(Transaction transaction) => transaction.Now - (long)settings.Retention.TotalMilliseconds;

    private int FailUndecided(Transaction transaction)
    {
        var undecided = transaction.HeldSinceBefore(Cutoff(transaction), Step);
        undecided.ForEach(task => transaction.Replace(task, task.Failed("Nobody approved this call in time.")));
        return undecided.Count;
    }

    /// <summary>A workload that was removed may come back, so its tasks wait for as long as results are kept.</summary>
    private int FailAbandoned(Transaction transaction, RouteTable workloads)
    {
        var abandoned = transaction.AgentsWithPending()
            .Where(agent => workloads.Find(agent) is null)
            .SelectMany(agent => transaction.Waiting(agent, Step))
            .Where(task => task.UpdatedAt < Cutoff(transaction))
            .ToList();
        abandoned.ForEach(task => transaction.Replace(task, task.Failed($"No workload is named '{task.Agent}' any more.")));
        return abandoned.Count;
    }
}
