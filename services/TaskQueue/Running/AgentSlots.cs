using System.Collections.Concurrent;
using Ploinky.Core.Tools;
using Ploinky.Core.Workloads;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.TaskQueue.Running;

/// <summary>How many tasks each agent may run now. One that is down has no slots, so its tasks wait and use up no attempts.</summary>
internal sealed class AgentSlots(WorkloadDirectory directory, Replica replica, TimeProvider time)
{
    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(5);

    private readonly ConcurrentDictionary<string, Pause> _pauses = new();

    public int Of(string agent) =>
        directory.Current.Find(agent) is { State: WorkloadState.Running or WorkloadState.Idle } route && !Applies(PauseOf(route))
            ? route.MaxParallelTasks ?? ToolConfig.DefaultMaxParallelTasks
            : 0;

    public void Answered(string agent) => _pauses.TryRemove(agent, out _);

    /// <summary>The route table hears of a death late. Until it does, the agent is left alone for longer after each failure.</summary>
    public void Missed(string agent)
    {
        if (directory.Current.Find(agent) is { } route && PauseOf(route) is var last && !Applies(last))
        {
            var length = last is null ? FirstPause : TimeSpan.FromTicks(Math.Min(last.Length.Ticks * 2, LongestPause.Ticks));
            var over = Task.Delay(length, time);
            _pauses[agent] = new(route.Instance, length, over);
            _ = over.ContinueWith(_ => replica.Wake.Set(), TaskScheduler.Default);
        }
    }

    private static bool Applies(Pause? pause) => pause is { Over.IsCompleted: false };

    private Pause? PauseOf(WorkloadRoute route) =>
        _pauses.TryGetValue(route.Name, out var pause) && pause.Instance == route.Instance ? pause : null;

    private sealed record Pause(string? Instance, TimeSpan Length, Task Over);
}
