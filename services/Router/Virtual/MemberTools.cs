using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Ploinky.Router.Aggregation;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;
using Ploinky.Router.Tasks;
using Ploinky.ServiceDefaults.Tasks;
using Ploinky.Workflows;
using Ploinky.Workflows.Running;
using Ploinky.Workflows.Servers;

namespace Ploinky.Router.Virtual;

/// <summary>The members' tools, as the steps of one run call them.</summary>
internal sealed class MemberTools(Members members, VirtualServices services, CallOrigin origin) : IToolbox
{
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(1);

    private bool IsTask => origin.TaskId is not null;

    public async ValueTask<JsonElement> SchemaOfAsync(string tool, CancellationToken cancellation) =>
        (await PersistAsync(() => FindAsync(tool, cancellation), cancellation)).Entry.Member("inputSchema") ?? default;

    public Task<JsonElement> CallAsync(string tool, JsonElement arguments, string attempt, CancellationToken cancellation) => PersistAsync(
        async () =>
        {
            var (offer, _) = await FindAsync(tool, cancellation);
            var request = RpcMessage.RequestWith(
                "tools/call", JsonBytes.Object(("name", JsonBytes.Of(offer.Name)), ("arguments", arguments.ToBytes())));
            var digest = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(attempt)))[..12];
            var step = IsTask ? $"{origin.TaskId}-{digest}" : null;
            var call = new McpCall(offer.Workload, Members.OwnRequest(request), Members.OnBehalfOf(origin) with { StepId = step });
            var reply = await OutcomeAsync(offer, await members.SendAsync(call, cancellation), cancellation);
            return reply.ResultAt is not null
                ? reply.Result.ToElement()
                : throw new WorkflowException(reply.Error["message"].Text ?? "The call failed.");
        },
        cancellation);

    /// <summary>
    /// A task waits for a member that is down, and goes back to the queue if a member dies under it. Any other failure is the step's.
    /// </summary>
    private async Task<T> PersistAsync<T>(Func<Task<T>> work, CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                return await work();
            }
            catch (GatewayException e) when (IsTask && e.Failure == Failure.Unavailable)
            {
                await Task.Delay(Pause, services.Time, cancellation);
            }
            catch (GatewayException e) when (e.Failure != Failure.Cancelled && !(IsTask && e.Failure == Failure.Interrupted))
            {
                throw new WorkflowException(e.Message, e);
            }
        }
    }

    private async Task<(Offer Offer, JsonElement Entry)> FindAsync(string tool, CancellationToken cancellation)
    {
        var (view, offer) = await members.FindAsync(ListKind.Tools, view => view.StepTool(tool), origin, cancellation);
        if (offer is null)
        {
            throw new GatewayException(view.Silence is null ? Failure.UnknownName : Failure.Unavailable, view.WhyNot(tool));
        }

        // Without the tool's schema its arguments could get other types than on another day.
        return view.Listings[offer.Workload] is { Error: { } error, Items.Count: 0 }
            ? throw new GatewayException(Failure.Unavailable, error)
            : (offer, view.EntryOf(offer));
    }

    /// <summary>An asynchronous tool, or one that needs approval, answers with a task. The step has ended only when that has.</summary>
    private async Task<RpcMessage> OutcomeAsync(Offer tool, RpcMessage reply, CancellationToken cancellation)
    {
        if (!services.Queue.IsDeployed || reply.Result["metadata"]["taskId"].Text is not { } id
            || await FindTaskAsync(id, cancellation) is not { } task
            || (task.Kind, task.Agent, task.ToolName) != (TaskKind.Task, tool.Workload, tool.Name))
        {
            return reply;
        }

        try
        {
            return McpTasks.ResultOf(await services.Tasks.AwaitEndAsync(task, origin.Caller, cancellation));
        }
        catch (OperationCanceledException)
        {
            Task cancelling = services.Queue.CancelAsync(id, origin.Caller, CancellationToken.None);
            await cancelling.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw;
        }
    }

    /// <summary>Null for an id that is the member's own affair.</summary>
    private async Task<TaskInfo?> FindTaskAsync(string id, CancellationToken cancellation)
    {
        try
        {
            return await services.Queue.GetAsync(id, wait: false, origin.Caller, cancellation);
        }
        catch (GatewayException e) when (e.Failure == Failure.UnknownName)
        {
            return null;
        }
    }
}
