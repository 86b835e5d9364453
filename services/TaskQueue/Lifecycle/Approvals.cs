using Ploinky.TaskQueue.Storage;

namespace Ploinky.TaskQueue.Lifecycle;

/// <summary>What the admin does to a held task. Which calls need that is the Router's to say.</summary>
internal static class Approvals
{
    public static Task<Verdict> DecideAsync(this StoreWriter store, string id, TaskApproval approval) =>
        store.WriteAsync(transaction => Decide(transaction, id, approval));

    private static Verdict Decide(Transaction transaction, string id, TaskApproval approval) => transaction.Find(id) switch
    {
        null => new Verdict(null, Refusal.NotFound, TaskCommands.NotFound),
        { Status: not TaskState.Held } task =>
            new(null, Refusal.WrongState, $"The task does not wait for approval: it is {TaskCommands.NameOf(task.Status)}."),
        var task => new(transaction.Replace(
            task,
            approval.IsApproved
                ? task with { Status = TaskState.Pending, ApprovedAt = transaction.Now, Place = transaction.Next() }
                : task.Failed(Outcome.Shorten($"The admin denied this call{(approval.Reason is [_, ..] why ? $": {why}" : ".")}")))),
    };
}
