using Ploinky.Core.Workloads;

namespace Ploinky.Workloads.Lifecycle;

/// <summary>How a workload is doing at one moment.</summary>
internal sealed record WorkloadStatus(WorkloadState State, string? Message = null)
{
    /// <summary>Set while it can take calls.</summary>
    public Uri? Url { get; init; }

    /// <summary>An agent's server while commands can be run beside it, which needs no listening or readiness.</summary>
    public Uri? Control { get; init; }

    public string? Instance { get; init; }

    /// <summary>What is running, for measuring it.</summary>
    public IInstance? Run { get; init; }

    public Isolation? Isolation { get; init; }

    public string? Container { get; init; }

    public int Restarts { get; init; }

    public DateTimeOffset? StartedAt { get; init; }

    public WorkloadStatus Down(WorkloadState state, string? message = null) =>
        this with { State = state, Message = message, Url = null, Control = null, Instance = null, Run = null, StartedAt = null };
}
