using Ploinky.Core;
using Ploinky.Core.Workloads;
using Ploinky.Workloads.Logs;

namespace Ploinky.Workloads.Lifecycle;

/// <summary>
/// Keeps one spec running until it is told to stop: starts it, waits until it is ready, and starts it again when it dies.
/// </summary>
/// <param name="update">Applies a change to the workload's status.</param>
internal sealed class Keeper(
    WorkloadSpec spec,
    WorkloadLog log,
    Action<Func<WorkloadStatus, WorkloadStatus>> update,
    IRuntime runtime,
    AgentProbe probe,
    TimeProvider time)
{
    /// <summary>
    /// After this long without listening, the agent is called unhealthy. It still becomes running if it ever does listen.
    /// </summary>
    private static readonly TimeSpan SlowStart = TimeSpan.FromSeconds(60);

    private readonly Backoff _crashes = new(TimeSpan.FromMilliseconds(250), TimeSpan.FromSeconds(30), resetAfter: TimeSpan.FromSeconds(10));

    public async Task RunAsync(CancellationToken stop)
    {
        while (true)
        {
            var started = time.GetTimestamp();
            try
            {
                await RunOnceAsync(stop);
            }
            catch (Exception e) when (!stop.IsCancellationRequested)
            {
                Fail(WorkloadState.Error, e is PloinkyException or IOException or UnauthorizedAccessException ? e.Message : e.ToString());
                if (e is not TransientException)
                {
                    return;
                }
            }

            await Task.Delay(_crashes.Next(time.GetElapsedTime(started)), time, stop);
        }
    }

    private async Task RunOnceAsync(CancellationToken stop)
    {
        await using var instance = await runtime.StartAsync(new(spec, log, Report), stop);
        update(status => status with { Isolation = instance.Isolation, Container = instance.Container });
        if (await BecomesReadyAsync(instance, stop))
        {
            update(status => status with
            {
                State = WorkloadState.Running,
                Message = null,
                Url = instance.Url,
                Instance = Guid.NewGuid().ToString("N"),
                StartedAt = time.GetUtcNow(),
            });
        }

        var how = await instance.Ended.WaitAsync(stop);
        Fail(WorkloadState.Unhealthy, $"It {how} and is being restarted.");
        update(status => status with { Restarts = status.Restarts + 1 });
    }

    private async Task<bool> BecomesReadyAsync(IInstance instance, CancellationToken stop)
    {
        var started = time.GetTimestamp();
        while (!instance.Ended.IsCompleted)
        {
            if (!spec.HasAgentServer || await probe.IsReadyAsync(spec.Name, instance.Url, stop))
            {
                return true;
            }

            var waited = time.GetElapsedTime(started);
            if (waited > SlowStart)
            {
                Fail(WorkloadState.Unhealthy, "It is running, but does not listen on the port that its PORT variable gives.");
            }

            await Task.Delay(TimeSpan.FromMilliseconds(Math.Clamp(waited.TotalMilliseconds / 20, 15, 2000)), time, stop);
        }

        return false;
    }

    private void Report(string? step)
    {
        log.Note(step);
        update(status => status.Down(WorkloadState.Starting, step));
    }

    private void Fail(WorkloadState state, string message) => update(status =>
    {
        // A retry that fails as the last one did is not news.
        log.Note(status.Message == message ? null : message);
        return status.Down(state, message);
    });
}
