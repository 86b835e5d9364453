using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Tasks;

namespace Ploinky.Router.Tasks;

/// <summary>The calls with which the queue runs its tasks.</summary>
internal sealed class TaskRuns(ToolDirectory tools) : ICallStep
{
    private static readonly TimeSpan CancelPatience = TimeSpan.FromSeconds(5);

    private readonly ConcurrentDictionary<string, Task> _inFlight = new();

    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation) =>
        (call.Origin.TaskId ?? call.Origin.StepId) is { } id && call.Request is { Method: "tools/call", Name: not null }
            ? RunAloneAsync(id, call, next, cancellation)
            : next(call, cancellation);

    /// <summary>For a server that insists on a task of its own: starts one, waits for its result, and cancels it if ours is.</summary>
    private static async ValueTask<RpcMessage> RunAsServersTaskAsync(McpCall call, CallHandler next, CancellationToken cancellation)
    {
        var asTask = call.Request.WithParams(call.Request.Params().With("task", RawJson.EmptyObject));
        var created = await next(call with { Request = asTask }, cancellation);
        if (created.Part(created.ResultAt)?["task"]?["taskId"] is not { } id)
        {
            return created;
        }

        McpCall About(string method) => call with { Request = RpcMessage.Request(method, new() { ["taskId"] = JsonNode.Parse(id.Text) }) };
        try
        {
            return await next(About("tasks/result"), cancellation);
        }
        catch (OperationCanceledException)
        {
            using var deadline = new CancellationTokenSource(CancelPatience);
            Task cancelling = next(About("tasks/cancel"), deadline.Token).AsTask();
            await cancelling.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw;
        }
    }

    /// <summary>A worker can lose its lease while its call goes on. The next run of that task waits here until the call is over.</summary>
    private async ValueTask<RpcMessage> RunAloneAsync(string id, McpCall call, CallHandler next, CancellationToken cancellation)
    {
        var over = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        while (!_inFlight.TryAdd(id, over.Task))
        {
            await _inFlight.GetValueOrDefault(id, Task.CompletedTask).WaitAsync(cancellation);
        }

        try
        {
            return await tools.NeedsOwnTaskAsync(call.Workload, call.Request.Name!, cancellation)
                ? await RunAsServersTaskAsync(call, next, cancellation)
                : await next(call, cancellation);
        }
        finally
        {
            _inFlight.TryRemove(id, out _);
            over.SetResult();
        }
    }
}
