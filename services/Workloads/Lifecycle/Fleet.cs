using Ploinky.ServiceDefaults;

namespace Ploinky.Workloads.Lifecycle;

/// <summary>The workloads that this service runs, in the order of their registration.</summary>
internal sealed class Fleet(Launcher launcher, AgentProbe probe, TimeProvider time)
{
    public IReadOnlyList<Workload> Workloads { get; private set; } = [];

    /// <summary>Set whenever a route might have changed.</summary>
    public Signal Changed { get; } = new();

    public Workload? Find(string name) => Workloads.FirstOrDefault(workload => workload.Name == name);

    /// <summary>Starts what is new and restarts what differs, all at once. Completes when what was dropped has stopped.</summary>
    /// <returns>Whether anything was dropped.</returns>
    public async Task<bool> ApplyAsync(IReadOnlyList<Definition> definitions)
    {
        var old = Workloads.ToDictionary(workload => workload.Name);
        Workloads = [.. definitions.Select(latest => old.Remove(latest.Name, out var kept) ? Redefine(kept, latest) : Add(latest))];
        Changed.Set();
        await Task.WhenAll(old.Values.Select(dropped => dropped.DisposeAsync().AsTask()));
        return old.Count > 0;
    }

    public Task StopAllAsync() => Task.WhenAll(Workloads.Select(workload => workload.StopAsync()));

    private static Workload Redefine(Workload workload, Definition definition)
    {
        workload.Redefine(definition);
        return workload;
    }

    private Workload Add(Definition definition)
    {
        var workload = new Workload(
            definition, self => new(self.Definition.Spec!, self.Log, self.StatusOfThisRun(), launcher, probe, time), Changed.Set);
        workload.Start();
        return workload;
    }
}
