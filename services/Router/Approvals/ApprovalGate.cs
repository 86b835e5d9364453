using Ploinky.Core.Configuration;
using Ploinky.Router.Audit;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;
using Ploinky.Router.Tasks;
using Ploinky.ServiceDefaults;
using Ploinky.ServiceDefaults.Tasks;

namespace Ploinky.Router.Approvals;

/// <summary>Makes a held task of a call that needs approval, and lets a task's run through only once it has that.</summary>
internal sealed class ApprovalGate(
    QueuedCalls calls, McpTasks tasks, QueueClient queue, AuditLog audit, IConfiguration configuration, TimeProvider time) : ICallStep
{
    /// <summary>By default a little less than the minute after which most MCP clients give up.</summary>
    private readonly TimeSpan _patience = configuration.Read(new Limit("PLOINKY_APPROVAL_WAIT_SECONDS", 45, "seconds")).AsTime();

    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation)
    {
        if (call.Tool is not { } tool || !call.Rules.IsAmong(tool, call.Rules.NeedApproval)
            || call.Origin.Approval == TaskApproval.For(call.Workload, tool))
        {
            return next(call, cancellation);
        }

        // A task that was queued before the rule, or is being tried again. The queue holds it on this answer.
        return call.Origin.TaskId is not null
            ? throw new GatewayException(Failure.NeedsApproval, $"'{tool}' of '{call.Workload}' needs the admin's approval.")
            : HoldAsync(call, cancellation);
    }

    private async ValueTask<RpcMessage> HoldAsync(McpCall call, CancellationToken cancellation)
    {
        queue.RequireDeployed();
        var (wish, caller) = (TaskWish.Of(call.Request, call.Origin.Client), call.Origin.Caller);
        var task = await calls.SubmitAsync(call, wish, isHeld: true, cancellation);
        audit.Note("approval_requested", Outcomes.Success, new("tool", call.Tool, Workload: call.Workload), call.Origin, task: task.Id);
        if (wish.IsAsked)
        {
            return QueuedCalls.Acknowledge(task, wish);
        }

        // A service needs the result, and could do nothing with an id.
        using var patience = new CancellationTokenSource(caller.IsService ? Timeout.InfiniteTimeSpan : _patience, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, patience.Token);
        try
        {
            return McpTasks.ResultOf(await tasks.AwaitEndAsync(task, caller, either.Token));
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            task = await queue.GetAsync(task.Id, wait: false, caller, cancellation);
            return task.HasEnded ? McpTasks.ResultOf(task) : QueuedCalls.Acknowledge(task, wish);
        }
        catch (OperationCanceledException)
        {
            // Nobody was told the task's id, so nobody would learn its result.
            Task cancelling = queue.CancelAsync(task.Id, caller, CancellationToken.None);
            await cancelling.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw;
        }
    }
}
