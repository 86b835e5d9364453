using Ploinky.TaskQueue.Storage;

namespace Ploinky.TaskQueue.Lifecycle;

/// <summary>A task that a worker has taken, with the parameters of its call.</summary>
internal sealed record Claim(StoredTask Task, RawJson Params)
{
    public long Lease => Task.Lease!.Number;
}

/// <summary>What workers do to tasks.</summary>
internal sealed class Leases(StoreWriter store, QueueSettings settings)
{
    /// <summary>Takes the oldest tasks of each agent, until all replicas together hold as many as it has slots.</summary>
    public Task<List<Claim>> ClaimAsync(string worker, Func<string, int> slotsOf) => store.WriteAsync(transaction =>
    {
        List<Claim> claims = [];
        foreach (var agent in transaction.AgentsWithPending())
        {
            var free = slotsOf(agent) is > 0 and var slots ? slots - transaction.LeasedOf(agent) : 0;
            foreach (var task in free > 0 ? transaction.Waiting(agent, free) : [])
            {
                var started = task with
                {
                    Status = TaskState.Running,
                    StartedAt = transaction.Now,
                    Attempts = task.Attempts + 1,
                    Worker = worker,
                    Lease = new(transaction.Next(), Deadline(transaction)),
                };
                claims.Add(new(transaction.Replace(task, started), transaction.ParamsOf(task)));
            }
        }

        return claims;
    });

    /// <summary>
    /// Renews the leases of this worker's runs, and rewinds the tasks that nobody is running: those whose lease has lapsed, and those
    /// that bear this worker's name from before a crash.
    /// </summary>
    /// <returns>The leases of the runs that must stop, because their task was cancelled or given to someone else.</returns>
    public Task<HashSet<long>> BeatAsync(string worker, IReadOnlySet<long> running) => store.WriteAsync(transaction =>
    {
        var unwanted = running.ToHashSet();
        foreach (var task in transaction.Leased())
        {
            if (running.Contains(task.Lease!.Number))
            {
                transaction.Renew(task, Deadline(transaction));
                if (task.Status == TaskState.Running)
                {
                    unwanted.Remove(task.Lease.Number);
                }
            }
            else if (task.Worker == worker || task.Lease.Until < transaction.Now)
            {
                Release(transaction, task, new(Ending.Interrupted, "The task queue went away during the run."));
            }
        }

        return unwanted;
    });

    public Task ReportAsync(Claim claim, TaskProgress progress) => store.WriteAsync(transaction =>
        Held(transaction, claim) is { Status: TaskState.Running } task
            ? transaction.Replace(task, task with { Progress = progress })
            : null);

    public Task EndAsync(Claim claim, Outcome outcome) => store.WriteAsync(transaction =>
        Held(transaction, claim) is { } task ? Release(transaction, task, outcome) : null);

    private static StoredTask? Held(Transaction transaction, Claim claim) =>
        transaction.Find(claim.Task.Id) is { } task && task.Lease?.Number == claim.Lease ? task : null;

    private long Deadline(Transaction transaction) => transaction.Now + (long)settings.Lease.TotalMilliseconds;

    private StoredTask Release(Transaction transaction, StoredTask task, Outcome outcome)
    {
        if (task.Status == TaskState.Running && outcome.Ending is Ending.Completed or Ending.Failed)
        {
            transaction.SetOutput(task, outcome);
        }

        var after = outcome.Ending switch
        {
            _ when task.Status != TaskState.Running => task,
            Ending.Completed => task with { Status = TaskState.Completed, ExitCode = outcome.ExitCode },
            Ending.Failed => task.Failed(outcome.Error!) with { ExitCode = outcome.ExitCode },
            Ending.NotSent => task.Requeued() with { Attempts = task.Attempts - 1 },
            Ending.Held when task.ApprovedAt is null => task.Requeued() with { Status = TaskState.Held, Attempts = task.Attempts - 1 },
            Ending.Held => task.Failed(outcome.Error!),
            _ when task.Attempts < settings.Attempts.Value => task.Requeued(),
            _ => task.Failed($"{outcome.Error} {settings.Attempts.ExceededBy("Another run")}"),
        };
        return transaction.Replace(task, after with { Lease = null });
    }
}
