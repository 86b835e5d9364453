using System.Text.Json.Serialization;
using Ploinky.Core.Events;

namespace Ploinky.ServiceDefaults.Tasks;

public enum TaskKind
{
    /// <summary>Stored first, and run by the queue.</summary>
    Task,

    /// <summary>An ordinary call, recorded after it was answered.</summary>
    Call,
}

public sealed record TaskProgress(double Progress, double? Total, string? Message);

/// <summary>A task as clients see it. In a list it has none of the members that can be large.</summary>
public sealed record TaskInfo(
    string Id,
    string Agent,
    string ToolName,
    TaskState Status,
    TaskKind Kind,
    string Caller,
    DateTimeOffset CreatedAt,
    DateTimeOffset UpdatedAt)
{
    public DateTimeOffset? StartedAt { get; init; }

    public DateTimeOffset? ApprovedAt { get; init; }

    public DateTimeOffset? ExpiresAt { get; init; }

    public int Attempts { get; init; }

    /// <summary>The replica that ran it last.</summary>
    public string? Worker { get; init; }

    public TaskProgress? Progress { get; init; }

    public string? Error { get; init; }

    public int? ExitCode { get; init; }

    public RawJson? Arguments { get; init; }

    public RawJson? Result { get; init; }

    /// <summary>The JSON-RPC error that came instead of a result.</summary>
    public RawJson? RpcError { get; init; }

    public RawJson? Stdout { get; init; }

    public RawJson? Stderr { get; init; }

    [JsonIgnore]
    public bool HasEnded => Status is not (TaskState.Pending or TaskState.Running or TaskState.Held);
}

public sealed record TaskPage(IReadOnlyList<TaskInfo> Tasks, string? NextCursor);

/// <summary>A tool call that the Router has checked and hands to the queue.</summary>
/// <param name="Params">Those of the <c>tools/call</c> that runs it.</param>
public sealed record TaskSubmission(string Agent, string Tool, RawJson Params, int? TimeoutMs = null, string? IdempotencyKey = null)
{
    public const string Path = "/internal/tasks";

    /// <summary>Whether it must wait for approval.</summary>
    public bool IsHeld { get; init; }
}

/// <summary>The admin's decision on a held task.</summary>
public sealed record TaskApproval(bool IsApproved, string? Reason = null)
{
    public const string Path = "/internal/approvals";

    /// <summary>
    /// What an approved task's run carries. It names the tool, so that it does not extend to calls which that tool makes.
    /// </summary>
    public static string For(string agent, string tool) => $"{Uri.EscapeDataString(agent)}/{Uri.EscapeDataString(tool)}";
}

/// <summary>A step that a workflow has finished while it ran as a task.</summary>
public sealed record TaskStep(string Key, RawJson Record)
{
    public static string PathOf(string task) => $"/internal/tasks/{task}/steps";
}

/// <summary>An ordinary tool call that is over. What was too large to keep is null.</summary>
/// <param name="Error">Why it failed, when there is no <paramref name="Result"/> to say so.</param>
public sealed record CallRecord(
    string Id,
    string Agent,
    string Tool,
    string Caller,
    long StartedAt,
    long EndedAt,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] RawJson? Params = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] RawJson? Result = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] string? Error = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] bool Cancelled = false)
{
    public const string Path = "/internal/calls";
}
