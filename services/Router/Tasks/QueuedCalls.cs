using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Events;
using Ploinky.Router.Backends;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Tasks;

namespace Ploinky.Router.Tasks;

/// <summary>Hands a tool call to the queue, if the caller asks or the tool is asynchronous, and answers with the task's id.</summary>
internal sealed class QueuedCalls(QueueClient queue, ToolDirectory tools, BackendPool backends) : ICallStep
{
    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation) =>
        queue.IsDeployed && call is { Request: { Method: "tools/call", Name: not null }, Origin.TaskId: null }
            ? ChooseAsync(call, next, cancellation)
            : next(call, cancellation);

    public static RpcMessage Acknowledge(TaskInfo task, TaskWish wish) => wish.Form switch
    {
        TaskForm.Mcp => RpcMessage.Success(new JsonObject { ["task"] = McpTasks.Describe(task) }),
        TaskForm.Extension => TasksExtension.Created(task),
        _ => RpcMessage.Success(WithMetadata(task)),
    };

    /// <summary>Checks the call and stores it as a task.</summary>
    public async Task<TaskInfo> SubmitAsync(McpCall call, TaskWish wish, bool isHeld, CancellationToken cancellation)
    {
        var parameters = TaskWish.ParamsToStore(call.Request.Params());
        await (backends.FindVirtual(call.Workload) is { } server
            ? server.CheckAsync(call.Request.WithName(call.Rules.Tools.OriginalOf(call.Tool!)!), call.Origin, cancellation)
            : tools.CheckAsync(call.Workload, call.Tool!, parameters["arguments"] ?? RawJson.EmptyObject, cancellation));
        var submission = new TaskSubmission(call.Workload, call.Tool!, parameters, wish.TimeoutMs, wish.IdempotencyKey) { IsHeld = isHeld };
        return await queue.SubmitAsync(submission, call.Origin.Caller, cancellation);
    }

    private static JsonObject WithMetadata(TaskInfo task) => new()
    {
        ["content"] = new JsonArray(new JsonObject
        {
            ["type"] = "text",
            ["text"] = task.Status == TaskState.Held
                ? $"'{task.ToolName}' has not run yet: it waits for approval as task {task.Id}. Follow it at /tasks/{task.Id}."
                : $"'{task.ToolName}' was queued as task {task.Id}. Follow it at /tasks/{task.Id}.",
        }),
        ["metadata"] = new JsonObject
        {
            ["agent"] = task.Agent,
            ["taskId"] = task.Id,
            ["toolName"] = task.ToolName,
            ["status"] = JsonSerializer.SerializeToNode(task.Status, TaskJson.Default.TaskState),
            ["createdAt"] = TaskJson.Iso(task.CreatedAt),
            ["updatedAt"] = TaskJson.Iso(task.UpdatedAt),
        },
    };

    private async ValueTask<RpcMessage> ChooseAsync(McpCall call, CallHandler next, CancellationToken cancellation)
    {
        var (workload, tool, caller) = (call.Workload, call.Request.Name!, call.Origin.Caller);
        var wish = TaskWish.Of(call.Request, call.Origin.Client);

        // A service, such as a SOPLang build, needs the tool's result and could do nothing with an id.
        if (!wish.IsAsked && (caller.IsService || !await tools.IsAsyncAsync(workload, tool, cancellation)))
        {
            return await next(call, cancellation);
        }

        return Acknowledge(await SubmitAsync(call, wish, isHeld: false, cancellation), wish);
    }
}
