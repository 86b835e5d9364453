using System.Data.Common;
using System.Text.Json;
using Ploinky.TaskQueue.Lifecycle;

namespace Ploinky.TaskQueue.Storage;

/// <summary>How a task is laid out in columns.</summary>
internal static class Rows
{
    public const string Head = $"seq, id, agent, tool, caller, kind, created_at, timeout_ms, idempotency_key, {Changing}";
    public const string Changing =
        "revision, status, place, updated_at, started_at, ended_at, attempts, worker, lease, lease_until, progress, error, exit_code, "
        + "approved_at";

    /// <summary>Selected after <see cref="Head"/>.</summary>
    public const string Body = "params, result, rpc_error, stdout, stderr";

    private const int BodyStart = 23;

    public static object?[] HeadOf(StoredTask task) =>
        [task.Seq, task.Id, task.Agent, task.Tool, task.Caller, task.Kind, task.CreatedAt, task.TimeoutMs, task.Key, .. ChangingOf(task)];

    public static object?[] ChangingOf(StoredTask task) =>
    [
        task.Revision, task.Status, task.Place, task.UpdatedAt, task.StartedAt, task.EndedAt, task.Attempts, task.Worker,
        task.Lease?.Number, task.Lease?.Until,
        task.Progress is null ? null : JsonSerializer.Serialize(task.Progress, TaskJson.Default.TaskProgress), task.Error, task.ExitCode,
        task.ApprovedAt,
    ];

    public static StoredTask ReadHead(DbDataReader row) => new(row.GetString(1), row.GetString(2), row.GetString(3), row.GetString(4))
    {
        Seq = row.GetInt64(0),
        Kind = Enum.Parse<TaskKind>(row.GetString(5), ignoreCase: true),
        CreatedAt = row.GetInt64(6),
        TimeoutMs = (int?)row.Number(7),
        Key = row.Text(8),
        Revision = row.GetInt64(9),
        Status = Enum.Parse<TaskState>(row.GetString(10), ignoreCase: true),
        Place = row.GetInt64(11),
        UpdatedAt = row.GetInt64(12),
        StartedAt = row.Number(13),
        EndedAt = row.Number(14),
        Attempts = row.GetInt32(15),
        Worker = row.Text(16),
        Lease = row.Number(17) is { } lease ? new(lease, row.GetInt64(18)) : null,
        Progress = row.Text(19) is { } progress ? JsonSerializer.Deserialize(progress, TaskJson.Default.TaskProgress) : null,
        Error = row.Text(20),
        ExitCode = (int?)row.Number(21),
        ApprovedAt = row.Number(22),
    };

    public static TaskInfo WithBody(TaskInfo task, DbDataReader row) => task with
    {
        Arguments = row.Json(BodyStart)?["arguments"],
        Result = row.Json(BodyStart + 1),
        RpcError = row.Json(BodyStart + 2),
        Stdout = row.Json(BodyStart + 3),
        Stderr = row.Json(BodyStart + 4),
    };
}
