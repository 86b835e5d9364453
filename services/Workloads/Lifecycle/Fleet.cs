using Ploinky.ServiceDefaults;

namespace Ploinky.Workloads.Lifecycle;

/// <summary>The workloads that this service runs, in the order of their registration.</summary>
internal sealed class Fleet(KeeperTools tools)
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
        var arranged = StartOrder.Arrange(definitions);

        // All are listed before any starts, so that each finds those that it waits for.
        Workloads = [.. arranged.Select(latest => old.GetValueOrDefault(latest.Name) ?? new(latest, Keep, Changed.Set))];
        foreach (var (workload, latest) in Workloads.Zip(arranged))
        {
            if (old.Remove(workload.Name))
            {
                workload.Redefine(latest);
            }
            else
            {
                workload.Start();
            }
        }

        Changed.Set();
        await Task.WhenAll(old.Values.Select(dropped => dropped.DisposeAsync().AsTask()));
        return old.Count > 0;
    }

    public Task StopAllAsync() => Task.WhenAll(Workloads.Select(workload => workload.StopAsync()));

    private Func<CancellationToken, Task> Keep(Workload workload)
    {
        var definition = workload.Definition;
        var keeper = new Keeper(definition.Spec!, workload.Log, workload.StatusOfThisRun(), tools);
        return stop => keeper.RunAsync(definition.Awaits, Find, stop);
    }
}
