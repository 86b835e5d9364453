namespace Ploinky.Core.Events;

/// <summary>The store holds tasks that wait for a worker.</summary>
/// <param name="Source">The replica that says so.</param>
public sealed record TasksWaiting(string Source);

/// <summary>Tasks were stored, changed their status or reported progress.</summary>
/// <param name="Source">The replica that says so.</param>
public sealed record TasksChanged(string Source, IReadOnlyList<TaskChange> Tasks);

public sealed record TaskChange(string Id, string Agent, TaskState Status);

public enum TaskState
{
    Pending,
    Running,
    Completed,
    Failed,
    Cancelled,

    /// <summary>It waits for the admin's approval, and takes no place in the queue until then.</summary>
    Held,
}
