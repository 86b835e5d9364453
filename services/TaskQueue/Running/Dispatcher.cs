using Ploinky.ServiceDefaults.Discovery;
using Ploinky.ServiceDefaults.Replicas;
using Ploinky.TaskQueue.Lifecycle;
using Ploinky.TaskQueue.Storage;

namespace Ploinky.TaskQueue.Running;

/// <summary>Takes tasks from the store, starts them and keeps their leases. Events wake it, and a timer covers lost ones.</summary>
internal sealed class Dispatcher(
    Replica replica,
    Leases leases,
    AgentSlots slots,
    TaskRunner runner,
    WorkloadDirectory directory,
    QueueSettings settings,
    TimeProvider time)
    : BackgroundService, IDrainable
{
    private readonly List<Run> _runs = [];
    private volatile TaskCompletionSource<Task>? _lastRuns;

    /// <summary>Takes no more tasks, and lets those that it has end, so that they need not run again elsewhere.</summary>
    public Task PrepareAsync(CancellationToken cancellation)
    {
        var lastRuns = _lastRuns = new(TaskCreationOptions.RunContinuationsAsynchronously);
        replica.Wake.Set();
        return lastRuns.Task.Unwrap();
    }

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Task.WhenAll(DispatchAsync(stoppingToken), WakeOnNewRoutesAsync(stoppingToken));

    private async Task DispatchAsync(CancellationToken stopping)
    {
        long? lastBeat = null;
        while (!stopping.IsCancellationRequested)
        {
            var lastRuns = _lastRuns;
            lastRuns?.TrySetResult(Task.WhenAll(_runs.Select(run => run.Ended)));
            try
            {
                ForgetEndedRuns();
                if (replica.TakeDoubt() || lastBeat is null || time.GetElapsedTime(lastBeat.Value) >= settings.Beat / 2)
                {
                    await BeatAsync();
                    lastBeat = time.GetTimestamp();
                }

                foreach (var claim in lastRuns is null ? await leases.ClaimAsync(replica.Name, slots.Of) : [])
                {
                    var abort = CancellationTokenSource.CreateLinkedTokenSource(stopping);
                    _runs.Add(new(claim.Lease, abort, runner.RunAsync(claim, abort.Token, stopping)));
                }
            }
            catch (StoreException)
            {
                // The writer has logged it. A claim may have been committed all the same, which the next beat puts right.
                lastBeat = null;
            }

            await replica.Wake.WaitAsync(settings.Beat, time, stopping);
        }

        // Each run has been aborted, and hands its task back.
        await Task.WhenAll(_runs.Select(run => run.Ended));
        ForgetEndedRuns();
    }

    private async Task BeatAsync()
    {
        var unwanted = await leases.BeatAsync(replica.Name, _runs.Select(run => run.Lease).ToHashSet());
        await Task.WhenAll(_runs.Where(run => unwanted.Contains(run.Lease)).Select(run => run.Abort.CancelAsync()));
    }

    private void ForgetEndedRuns()
    {
        foreach (var run in _runs.FindAll(run => run.Ended.IsCompleted))
        {
            run.Abort.Dispose();
            _runs.Remove(run);
        }
    }

    private async Task WakeOnNewRoutesAsync(CancellationToken stopping)
    {
        while (true)
        {
            var seen = directory.Current;
            replica.Wake.Set();
            await directory.WhenAsync(table => !ReferenceEquals(table, seen), Timeout.InfiniteTimeSpan, stopping);
        }
    }

    private sealed record Run(long Lease, CancellationTokenSource Abort, Task Ended);
}
