using Ploinky.Core.Workloads;

namespace Ploinky.Workloads.Lifecycle;

/// <summary>Starts an agent's dependencies before it.</summary>
internal static class StartOrder
{
    private static readonly TimeSpan Unremarkable = TimeSpan.FromSeconds(5);

    /// <summary>Says whom each waits for. Of a cycle, the one that was registered last starts last.</summary>
    public static IReadOnlyList<Definition> Arrange(IReadOnlyList<Definition> definitions)
    {
        var byName = definitions.ToDictionary(definition => definition.Name);
        Dictionary<string, List<string>> awaited = [];
        HashSet<string> open = [];
        void Visit(string name)
        {
            if (!awaited.ContainsKey(name))
            {
                open.Add(name);
                awaited[name] = [.. byName[name].Spec?.Awaits.Where(other => byName.ContainsKey(other) && !open.Contains(other)) ?? []];
                awaited[name].ForEach(Visit);
                open.Remove(name);
            }
        }

        definitions.Reverse().Select(definition => definition.Name).ToList().ForEach(Visit);
        return [.. definitions.Select(definition => definition with { Awaits = awaited[definition.Name] })];
    }

    /// <summary>Returns when none of them is starting. One that has failed holds up nobody.</summary>
    public static async Task WaitAsync(
        IEnumerable<string> names, Func<string, Workload?> find, Action<string?> report, TimeProvider time, CancellationToken stop)
    {
        var started = time.GetTimestamp();
        string? reported = null;
        while (names.Select(find).FirstOrDefault(other => other?.Status.State == WorkloadState.Starting) is { } pending)
        {
            // A call is held for a start that has nothing to report, and refused during one that has.
            var message = $"Waiting for {pending.Name} to start";
            if (message != reported && (pending.Status.Message is not null || time.GetElapsedTime(started) > Unremarkable))
            {
                report(reported = message);
            }

            await Task.Delay(TimeSpan.FromMilliseconds(25), time, stop);
        }
    }
}
