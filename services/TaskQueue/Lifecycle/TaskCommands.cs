using System.Security.Cryptography;
using System.Text.Json;
using Ploinky.Core.Network;
using Ploinky.TaskQueue.Storage;

namespace Ploinky.TaskQueue.Lifecycle;

internal enum Refusal
{
    NotFound,
    QueueFull,
    KeyReused,
    WrongState,
}

/// <summary>The task as a command left it, or why the command changed nothing.</summary>
internal sealed record Verdict(StoredTask? Task, Refusal? Refusal = null, string? Reason = null);

/// <summary>What callers do to tasks.</summary>
internal sealed class TaskCommands(StoreWriter store, QueueSettings settings)
{
    public const string NotFound = "task not found";

    public Task<Verdict> SubmitAsync(TaskSubmission submission, string caller) => store.WriteAsync(transaction =>
    {
        if (submission.IdempotencyKey is { } key && transaction.FindByKey(caller, key) is { } earlier)
        {
            return IsRepeatOf(submission, earlier, transaction.ParamsOf(earlier))
                ? new Verdict(earlier)
                : new(null, Refusal.KeyReused, $"This Idempotency-Key belongs to task {earlier.Id}, which is a different request.");
        }

        var task = new StoredTask(RandomNumberGenerator.GetHexString(16, lowercase: true), submission.Agent, submission.Tool, caller)
        {
            CreatedAt = transaction.Now,
            UpdatedAt = transaction.Now,
            TimeoutMs = submission.TimeoutMs,
            Key = submission.IdempotencyKey,
            Status = submission.IsHeld ? TaskState.Held : TaskState.Pending,
        };
        return submission.IsHeld && transaction.HeldOf(task.Agent) >= settings.Held.Value
            ? new(null, Refusal.QueueFull, settings.Held.ExceededBy($"One more call of '{task.Agent}' to approve"))
            : NoRoom(transaction, task.Agent) ?? new(transaction.Add(task, submission.Params));
    });

    /// <summary>A running task's worker learns of it from the store, ends the call and gives up the lease.</summary>
    public Task<Verdict> CancelAsync(string id, string caller) => ChangeAsync(id, caller, (transaction, task) => task.HasEnded
        ? new(null, Refusal.WrongState, $"The task has already ended as {NameOf(task.Status)}.")
        : new(transaction.Replace(task, task with { Status = TaskState.Cancelled, Error = "The task was cancelled." })));

    /// <summary>The task keeps its id, so that a command which notes the ids it has handled knows this one again.</summary>
    public Task<Verdict> RetryAsync(string id, string caller) => ChangeAsync(id, caller, (transaction, task) =>
    {
        var refusal = task switch
        {
            { Kind: TaskKind.Call } => new(null, Refusal.WrongState, "This was an ordinary call. Submit it as a task with POST /tasks."),
            { Status: TaskState.Failed or TaskState.Cancelled } => NoRoom(transaction, task.Agent),
            _ => new(null, Refusal.WrongState, $"Only a failed or cancelled task can be retried, and this one is {NameOf(task.Status)}."),
        };
        if (refusal is not null)
        {
            return refusal;
        }

        transaction.SetOutput(task, null);

        // An approval was for one try, so the Router will ask for another.
        return new(transaction.Replace(task, task.Requeued() with { Attempts = 0, ApprovedAt = null, Place = transaction.Next() }));
    });

    public static string NameOf(TaskState status) => status.ToString().ToLowerInvariant();

    private static bool IsRepeatOf(TaskSubmission submission, StoredTask earlier, RawJson earlierParams)
    {
        if (submission.Agent != earlier.Agent || submission.TimeoutMs != earlier.TimeoutMs)
        {
            return false;
        }

        using JsonDocument first = earlierParams.Parse(), second = submission.Params.Parse();
        return earlierParams == submission.Params || JsonElement.DeepEquals(first.RootElement, second.RootElement);
    }

    private Verdict? NoRoom(Transaction transaction, string agent) => transaction.PendingOf(agent) < settings.Pending.Value
        ? null
        : new(null, Refusal.QueueFull, settings.Pending.ExceededBy($"One more task for '{agent}'"));

    // Someone else's task is not found, so that its id says nothing.
    private Task<Verdict> ChangeAsync(string id, string caller, Func<Transaction, StoredTask, Verdict> change) =>
        store.WriteAsync(transaction => transaction.Find(id) is { } task && (caller == task.Caller || caller == Callers.Admin)
            ? change(transaction, task)
            : new(null, Refusal.NotFound, NotFound));
}
