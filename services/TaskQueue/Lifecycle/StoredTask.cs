namespace Ploinky.TaskQueue.Lifecycle;

/// <summary>A worker's right to run a task.</summary>
/// <param name="Number">Different for each run, so that a worker who has lost the lease can change nothing.</param>
internal sealed record Lease(long Number, long Until);

/// <summary>A task without its arguments and output. Times are Unix milliseconds.</summary>
internal sealed record StoredTask(string Id, string Agent, string Tool, string Caller)
{
    /// <summary>Its number in the order of storing.</summary>
    public long Seq { get; init; }

    /// <summary>Its number in its agent's queue.</summary>
    public long Place { get; init; }

    /// <summary>The number of its latest change.</summary>
    public long Revision { get; init; }

    public TaskKind Kind { get; init; }

    public TaskState Status { get; init; }

    public long CreatedAt { get; init; }

    public long UpdatedAt { get; init; }

    public long? StartedAt { get; init; }

    /// <summary>When its time of retention began.</summary>
    public long? EndedAt { get; init; }

    public int? TimeoutMs { get; init; }

    /// <summary>The caller's <c>Idempotency-Key</c>.</summary>
    public string? Key { get; init; }

    public long? ApprovedAt { get; init; }

    public int Attempts { get; init; }

    public string? Worker { get; init; }

    /// <summary>Held for as long as a run may be alive, which for a cancelled task is a little longer than it is running.</summary>
    public Lease? Lease { get; init; }

    public TaskProgress? Progress { get; init; }

    public string? Error { get; init; }

    public int? ExitCode { get; init; }

    public bool HasEnded => Status is not (TaskState.Pending or TaskState.Running or TaskState.Held);

    public StoredTask Requeued() =>
        this with { Status = TaskState.Pending, StartedAt = null, Progress = null, Error = null, ExitCode = null };

    public StoredTask Failed(string error) => this with { Status = TaskState.Failed, Error = error };

    public TaskInfo ToInfo(QueueSettings settings) => new(Id, Agent, Tool, Status, Kind, Caller, Time(CreatedAt), Time(UpdatedAt))
    {
        StartedAt = StartedAt is { } started ? Time(started) : null,
        ApprovedAt = ApprovedAt is { } approved ? Time(approved) : null,
        ExpiresAt = EndedAt is { } ended ? Time(ended) + settings.Retention : null,
        Attempts = Attempts,
        Worker = Worker,
        Progress = Progress,
        Error = Error,
        ExitCode = ExitCode,
    };

    private static DateTimeOffset Time(long milliseconds) => DateTimeOffset.FromUnixTimeMilliseconds(milliseconds);
}
