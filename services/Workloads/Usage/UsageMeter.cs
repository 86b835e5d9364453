using Ploinky.Core;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;
using Ploinky.Workloads.Containers;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.Usage;

/// <param name="CpuPercent">Of one core, since the last reading. Null if there was none lately.</param>
internal sealed record WorkloadUsage(string Name, double? CpuPercent, long MemoryBytes);

internal sealed record UsageList(IReadOnlyList<WorkloadUsage> Workloads);

/// <summary>What the running workloads use. Nothing is measured until someone asks, and then at most once a second.</summary>
internal sealed class UsageMeter(Fleet fleet, EngineLocator engines, ContainerNames names, Workspace workspace, TimeProvider time)
{
    private static readonly TimeSpan Fresh = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Stale = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly Lock _gate = new();
    private (long At, Dictionary<string, Reading> Readings) _last = (0, []);
    private Task<UsageList>? _latest;

    public Task<UsageList> ReadAsync()
    {
        lock (_gate)
        {
            return _latest is null || (_latest.IsCompleted && time.GetElapsedTime(_last.At) > Fresh) ? _latest = MeasureAsync() : _latest;
        }
    }

    private async Task<UsageList> MeasureAsync()
    {
        var running = fleet.Workloads.Select(workload => (workload.Name, workload.Status.Run)).Where(one => one.Run is not null).ToList();
        var processes = new Lazy<ProcessTable>();
        var inContainers = running.Exists(one => one.Run!.Isolation == Isolation.Container) ? await ContainersAsync(processes) : [];
        var readings = (
            from workload in running
            let own = inContainers.Where(container => container.Owner == workload.Name).Select(container => container.Reading)
            let reading = Reading.Sum([.. own, .. workload.Run!.ProcessIds.Select(id => processes.Value.Of(id))])
            where reading is not null
            select (workload.Name, reading.Value)).ToDictionary();

        var (elapsed, before) = (time.GetElapsedTime(_last.At), _last.Readings);
        _last = (time.GetTimestamp(), readings);

        // Time that has gone down is that of a new run.
        double? CpuOf(string name, Reading now) => elapsed < Stale && before.TryGetValue(name, out var then) && now.Cpu >= then.Cpu
            ? Math.Round(100 * ((now.Cpu - then.Cpu) / elapsed), 1)
            : null;
        return new([.. readings.Select(one => new WorkloadUsage(one.Key, CpuOf(one.Key, one.Value), one.Value.MemoryBytes))]);
    }

    private async Task<(string? Owner, Reading? Reading)[]> ContainersAsync(Lazy<ProcessTable> processes)
    {
        using var deadline = new CancellationTokenSource(Patience, time);
        try
        {
            var engine = await engines.FindAsync(deadline.Token);
            var containers = await engine.ListAsync(Labels.Workspace, workspace.Id, deadline.Token);
            return await Task.WhenAll(containers.Where(container => container.IsRunning).Select(async container =>
                (names.OwnerOf(container), await OfContainerAsync(engine, container.Id, processes, deadline.Token))));
        }
        catch (Exception e) when (e is PloinkyException or OperationCanceledException)
        {
            return [];
        }
    }

    /// <summary>An engine has no figures for a container with no cgroup, as under rootless Podman on cgroups v1.</summary>
    private static async Task<Reading?> OfContainerAsync(
        ContainerEngine engine, string id, Lazy<ProcessTable> processes, CancellationToken cancellation) =>
        await engine.UsageAsync(id, cancellation)
        ?? (await engine.LocalProcessAsync(id, cancellation) is { } first ? processes.Value.Of(first) : null);
}
