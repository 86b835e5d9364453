using Ploinky.Core.Servers;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;
using Ploinky.Workloads.Logs;

namespace Ploinky.Workloads.Lifecycle;

/// <summary>What the workspace says that a workload should be: a spec, or the reason why there is none.</summary>
/// <param name="Fingerprint">Equal for definitions that would run the same way.</param>
internal sealed record Definition(string Name, WorkloadSpec? Spec, string? Fault, string Fingerprint)
{
    /// <summary>Null for an MCP server, and so is <see cref="CodePath"/>.</summary>
    public EnabledAgent? Agent { get; init; }

    public string? CodePath { get; init; }

    /// <summary>An MCP server's configuration, if it could be read.</summary>
    public RunConfig? Server { get; init; }

    /// <summary>The workloads that start before this one. Unlike the spec's, they exist and form no cycle.</summary>
    public IReadOnlyList<string> Awaits { get; init; } = [];

    /// <summary>What the Router enforces for it. No part of the fingerprint, so a change of policy restarts nothing.</summary>
    public string? Policy { get; init; }
}

/// <summary>
/// One workload. Its orders take effect in the order given, each after the run before it is gone, and none blocks its caller.
/// </summary>
/// <param name="keep">Gives the work of keeping the workload running as it is defined now.</param>
internal sealed class Workload(Definition definition, Func<Workload, Func<CancellationToken, Task>> keep, Action changed) : IAsyncDisposable
{
    private readonly Lock _gate = new();
    private CancellationTokenSource? _stop;
    private Task _run = Task.CompletedTask;

    public string Name => Definition.Name;

    public Definition Definition { get; private set; } = definition;

    public WorkloadStatus Status { get; private set; } = new(WorkloadState.Starting);

    public WorkloadLog Log { get; } = new();

    private bool IsStopped => _stop is null;

    /// <summary>Takes a new definition and runs it, unless the user has stopped this workload.</summary>
    public void Redefine(Definition latest)
    {
        lock (_gate)
        {
            var differs = latest.Fingerprint != Definition.Fingerprint;
            Definition = latest;
            if (differs && (!IsStopped || Status.State == WorkloadState.Idle))
            {
                Restart();
            }
        }
    }

    /// <summary>Does nothing to a workload that is running or on its way.</summary>
    public void Start()
    {
        lock (_gate)
        {
            if (IsStopped || Status.State is WorkloadState.Error or WorkloadState.Unhealthy)
            {
                Restart();
            }
        }
    }

    public void Restart()
    {
        lock (_gate)
        {
            _ = _stop?.CancelAsync();
            var stop = (_stop = new()).Token;
            Log.Blank(Definition.Spec?.Secrets ?? []);
            Log.Note(Definition.Fault);
            Update(status => status.Down(Definition.Spec is null ? WorkloadState.Error : WorkloadState.Starting, Definition.Fault));
            if (Definition.Spec is not null)
            {
                var run = keep(this);
                Then(() => stop.IsCancellationRequested ? Task.CompletedTask : run(stop));
            }
        }
    }

    /// <summary>Completes when nothing of the workload is left running.</summary>
    public Task StopAsync()
    {
        lock (_gate)
        {
            if (!IsStopped || Status.State == WorkloadState.Idle)
            {
                _ = _stop?.CancelAsync();
                _stop = null;
                Update(status => status.Down(WorkloadState.Stopping));
                Then(() =>
                {
                    Update(status => status.State == WorkloadState.Stopping ? status.Down(WorkloadState.Stopped) : status);
                    return Task.CompletedTask;
                });
            }

            return _run;
        }
    }

    /// <summary>Stops it until <see cref="Wake"/>, if it is running.</summary>
    public void Sleep()
    {
        lock (_gate)
        {
            if (Status.State == WorkloadState.Running)
            {
                _ = StopAsync();
                Update(status => status.Down(WorkloadState.Idle));
            }
        }
    }

    public void Wake()
    {
        lock (_gate)
        {
            if (Status.State == WorkloadState.Idle)
            {
                Restart();
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync();
        Log.Close();
    }

    /// <summary>
    /// A way to change the status that stops having any effect with the next order, so an old run cannot speak for a new one.
    /// </summary>
    public Action<Func<WorkloadStatus, WorkloadStatus>> StatusOfThisRun()
    {
        var run = _stop;
        return change => Update(status => run == _stop ? change(status) : status);
    }

    private void Update(Func<WorkloadStatus, WorkloadStatus> change)
    {
        lock (_gate)
        {
            if (change(Status) is var latest && latest != Status)
            {
                Status = latest;
                changed();
            }
        }
    }

    private void Then(Func<Task> next)
    {
        // The order may come from a request, whose trace must not take in the workload's whole life.
        using var detached = ExecutionContext.SuppressFlow();
        _run = _run.ContinueWith(_ => next(), TaskScheduler.Default).Unwrap().ContinueWith(_ => { }, TaskScheduler.Default);
    }
}
