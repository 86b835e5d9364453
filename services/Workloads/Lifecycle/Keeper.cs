using Ploinky.Core;
using Ploinky.Core.Workloads;
using Ploinky.Workloads.Hooks;
using Ploinky.Workloads.Logs;
using Ploinky.Workloads.Probes;

namespace Ploinky.Workloads.Lifecycle;

/// <summary>What every <see cref="Keeper"/> works with.</summary>
internal sealed record KeeperTools(Launcher Launcher, AgentProbe Probe, AgentHooks Hooks, HealthMonitor Health, TimeProvider Time);

/// <summary>
/// Keeps one spec running until it is told to stop: starts it, waits until it is ready, and starts it again when it dies or fails its
/// probe.
/// </summary>
/// <param name="update">Applies a change to the workload's status.</param>
internal sealed class Keeper(WorkloadSpec spec, WorkloadLog log, Action<Func<WorkloadStatus, WorkloadStatus>> update, KeeperTools tools)
{
    /// <summary>
    /// After this long without listening, the agent is called unhealthy. It still becomes running if it ever does listen.
    /// </summary>
    private static readonly TimeSpan SlowStart = TimeSpan.FromSeconds(60);

    /// <summary>How long hooks and probes wait for an agent to listen. It may never do so, or not before they have run.</summary>
    private static readonly TimeSpan HeadStart = TimeSpan.FromSeconds(5);

    private readonly RestartPolicy _policy = new();
    private readonly TimeProvider _time = tools.Time;
    private bool _hasJustPostinstalled;

    /// <param name="find">Another workload, by its name.</param>
    public async Task RunAsync(IEnumerable<string> awaited, Func<string, Workload?> find, CancellationToken stop)
    {
        await StartOrder.WaitAsync(awaited, find, Report, _time, stop);
        while (true)
        {
            var started = _time.GetTimestamp();
            TimeSpan delay;
            try
            {
                delay = await RunOnceAsync(stop);
            }
            catch (Exception e) when (!stop.IsCancellationRequested)
            {
                Fail(WorkloadState.Error, e is PloinkyException or IOException or UnauthorizedAccessException ? e.Message : e.ToString());
                if (e is not TransientException)
                {
                    return;
                }

                delay = _policy.AfterFailedStart(_time.GetElapsedTime(started));
            }

            await Task.Delay(delay, _time, stop);
        }
    }

    /// <returns>How long to wait before the next run.</returns>
    private async Task<TimeSpan> RunOnceAsync(CancellationToken stop)
    {
        var request = new StartRequest(spec, log, Report);
        await tools.Hooks.BeforeStartAsync(request, stop);
        await using var instance = await tools.Launcher.StartAsync(request, stop);
        update(status => status with
        {
            Isolation = instance.Isolation,
            Container = instance.Container,
            Message = status.State == WorkloadState.Starting ? null : status.Message,
        });

        var started = _time.GetTimestamp();
        using var run = CancellationTokenSource.CreateLinkedTokenSource(stop);
        var life = LiveAsync(request, instance, run.Token);
        await Task.WhenAny((Task)life, instance.Ended);
        await run.CancelAsync();
        await ((Task)life).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        stop.ThrowIfCancellationRequested();

        // A hook loses its connection a moment before the agent's death is known.
        if (life.IsCanceled || life.Exception?.InnerException is IOException)
        {
            var how = await instance.Ended.WaitAsync(HeadStart, _time, stop);
            var (delay, isLoop) = _policy.AfterCrash(_time.GetElapsedTime(started));
            return Restarting(isLoop ? BackingOff($"It {how} again", delay) : $"It {how} and is being restarted.", delay);
        }

        if (await life is not { } failure)
        {
            Report("Restarting after the postinstall hook");
            return TimeSpan.Zero;
        }

        var pause = _policy.AfterFailedProbe(_time.GetElapsedTime(started));
        return Restarting(BackingOff(failure, pause), pause);
    }

    /// <summary>
    /// Returns when the run must end: with why the agent is unwell, or with null for the restart that postinstall asks for.
    /// </summary>
    private async Task<string?> LiveAsync(StartRequest request, IInstance instance, CancellationToken run)
    {
        using var over = CancellationTokenSource.CreateLinkedTokenSource(run);
        var listening = ListensAsync(instance, over.Token);
        var serving = Task.CompletedTask;
        try
        {
            await listening.WaitAsync(HeadStart, _time, run).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            run.ThrowIfCancellationRequested();
            if (_hasJustPostinstalled = await tools.Hooks.AfterStartAsync(request, instance, _hasJustPostinstalled, run))
            {
                return null;
            }

            update(status => status with { Control = spec.Server is null ? instance.Url : null, Run = instance });
            serving = ServeAsync(listening, instance, over.Token);
            return log.Blanked(await tools.Health.WhenUnwellAsync(spec, instance.Url, run));
        }
        finally
        {
            await over.CancelAsync();
            await serving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Calls the agent running once it listens and its readiness probe has spoken. Failing that probe is only a warning.</summary>
    private async Task ServeAsync(Task listening, IInstance instance, CancellationToken run)
    {
        await listening.WaitAsync(SlowStart, _time, run).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        run.ThrowIfCancellationRequested();
        if (!listening.IsCompleted)
        {
            Fail(WorkloadState.Unhealthy, "It is running, but does not listen on the port that its PORT variable gives.");
            update(status => status with { Control = spec.Server is null ? instance.Url : null, Run = instance });
        }

        await listening;
        var (id, since) = (Guid.NewGuid().ToString("N"), _time.GetUtcNow());
        await foreach (var warning in tools.Health.ReadinessAsync(spec, instance.Url, run))
        {
            log.Note(warning);
            var message = warning is null ? null : log.Blanked(warning);
            update(status =>
                status with { State = WorkloadState.Running, Message = message, Url = instance.Url, Instance = id, StartedAt = since });
        }
    }

    private async Task ListensAsync(IInstance instance, CancellationToken run)
    {
        var started = _time.GetTimestamp();
        while (spec is { HasAgentServer: true, Health.Listens: true } && !await tools.Probe.IsReadyAsync(spec.Name, instance.Url, run))
        {
            await Task.Delay(
                TimeSpan.FromMilliseconds(Math.Clamp(_time.GetElapsedTime(started).TotalMilliseconds / 20, 15, 2000)), _time, run);
        }
    }

    private static string BackingOff(string why, TimeSpan delay) =>
        $"CrashLoopBackOff: {why}. It is restarted after {delay.TotalSeconds} s.";

    private TimeSpan Restarting(string message, TimeSpan delay)
    {
        Fail(WorkloadState.Unhealthy, message);
        update(status => status with { Restarts = status.Restarts + 1 });
        return delay;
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
