using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Events;
using Ploinky.Router.Access;
using Ploinky.Router.Mcp;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Tasks;

namespace Ploinky.Router.Tasks;

/// <summary>The tasks of MCP 2025-11-25, which the Router offers for every tool, whether or not its server knows of them.</summary>
internal sealed class McpTasks(QueueClient queue, TimeProvider time) : IRequestStep
{
    private const string FirstRevision = "2025-11-25";
    private const int PollIntervalMs = 500;

    private static readonly RawJson Capability = new("""{"list":{},"cancel":{},"requests":{"tools":{"call":{}}}}""");
    private static readonly RawJson Optional = new("\"optional\"");

    public static JsonObject Describe(TaskInfo task)
    {
        var described = new JsonObject
        {
            ["taskId"] = task.Id,
            ["status"] = task.HasEnded ? JsonSerializer.SerializeToNode(task.Status, TaskJson.Default.TaskState) : "working",
            ["createdAt"] = TaskJson.Iso(task.CreatedAt),
            ["lastUpdatedAt"] = TaskJson.Iso(task.UpdatedAt),
            ["ttl"] = (long?)(task.ExpiresAt - task.CreatedAt)?.TotalMilliseconds,
            ["pollInterval"] = PollIntervalMs,
        };
        var message = task.Status switch
        {
            TaskState.Held => "Waiting for approval.",
            TaskState.Pending => "Waiting in the queue.",
            TaskState.Running => task.Progress?.Message,
            _ => task.Error,
        };
        if (message is not null)
        {
            described["statusMessage"] = message;
        }

        return described;
    }

    /// <summary>The JSON-RPC error of a task that has ended with no result.</summary>
    public static RawJson ErrorOf(TaskInfo task) => task.RpcError ?? new(new JsonObject
    {
        ["code"] = task.Status == TaskState.Cancelled ? -32800 : -32603,
        ["message"] = task.Error ?? "The task has no result.",
    }.ToJsonString());

    public ValueTask<RpcMessage> InvokeAsync(McpRequest request, RequestHandler next, CancellationToken cancellation) =>
        queue.IsDeployed && request is { Origin.Client.Era: Era.Legacy, Message.IsCall: false }
            ? ExtendAsync(request, next, cancellation)
            : next(request, cancellation);

    private async ValueTask<RpcMessage> ExtendAsync(McpRequest request, RequestHandler next, CancellationToken cancellation) =>
        await AnswerAsync(request.Message, request.Workload, request.Origin.Caller, cancellation)
        ?? Advertise(request.Message, await next(request, cancellation));

    /// <summary>Null for a request that is not about tasks.</summary>
    /// <param name="workload">On one workload's endpoint, only its tasks are seen.</param>
    private async ValueTask<RpcMessage?> AnswerAsync(RpcMessage request, string? workload, Caller caller, CancellationToken cancellation)
    {
        if (request.Method is not ("tasks/get" or "tasks/result" or "tasks/cancel" or "tasks/list"))
        {
            return null;
        }

        using var parameters = request.Params().Parse();
        if (request.Method == "tasks/list")
        {
            return List(await queue.ListAsync(workload, parameters.RootElement.Member("cursor")?.AsText(), caller, cancellation));
        }

        var id = parameters.RootElement.Member("taskId")?.AsText()
            ?? throw new GatewayException(Failure.InvalidParams, $"{request.Method} needs params.taskId.");
        var task = await queue.GetTaskAsync(id, workload, caller, cancellation);
        return request.Method switch
        {
            "tasks/get" => RpcMessage.Success(Describe(task)),
            "tasks/cancel" => RpcMessage.Success(Describe(await queue.CancelAsync(id, caller, cancellation))),
            _ => ResultOf(await AwaitEndAsync(task, caller, cancellation)),
        };
    }

    /// <summary>The reply, with tasks offered in it if it is a greeting or a list of tools.</summary>
    private static RpcMessage Advertise(RpcMessage request, RpcMessage reply)
    {
        if (request.Method is not ("initialize" or "tools/list") || reply.Part(reply.ResultAt) is not { } result)
        {
            return reply;
        }

        if (result["tools"] is { Text: ['[', ..] } tools)
        {
            using var listed = tools.Parse();
            var offered = listed.RootElement.EnumerateArray().Select(Offer);
            return RawMessages.Result(result.With("tools", new($"[{string.Join(',', offered)}]")));
        }

        return string.CompareOrdinal(result["protocolVersion"]?.Text.Trim('"'), FirstRevision) >= 0
            ? RawMessages.Result(result.WithIn("capabilities", "tasks", Capability))
            : reply;
    }

    private static RawJson Offer(JsonElement tool) => tool.ValueKind != JsonValueKind.Object || KnownTool.RequiresTask(tool)
        ? RawJson.Of(tool)!
        : RawJson.Of(tool)!.WithIn("execution", "taskSupport", Optional);

    private static RpcMessage List(TaskPage page)
    {
        var result = new JsonObject { ["tasks"] = new JsonArray([.. page.Tasks.Select(Describe)]) };
        if (page.NextCursor is not null)
        {
            result["nextCursor"] = page.NextCursor;
        }

        return RpcMessage.Success(result);
    }

    /// <summary>What the call would have been answered with, had it not been a task.</summary>
    public static RpcMessage ResultOf(TaskInfo task) => task.Result is { IsObject: true } result
        ? RawMessages.Result(result.WithIn("_meta", "io.modelcontextprotocol/related-task", new($$"""{"taskId":"{{task.Id}}"}""")))
        : RawMessages.Error(ErrorOf(task));

    public async Task<TaskInfo> AwaitEndAsync(TaskInfo task, Caller caller, CancellationToken cancellation)
    {
        while (!task.HasEnded)
        {
            try
            {
                task = await queue.GetAsync(task.Id, wait: true, caller, cancellation);
            }
            catch (GatewayException e) when (e.Failure == Failure.QueueUnavailable)
            {
                // The task outlives a restart of the queue, and so does the wait for it.
                await Task.Delay(TimeSpan.FromMilliseconds(PollIntervalMs), time, cancellation);
            }
        }

        return task;
    }
}
