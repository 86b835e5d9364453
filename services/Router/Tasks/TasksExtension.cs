using Ploinky.Core.Events;
using Ploinky.Router.Calls;
using Ploinky.Router.Mcp;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Tasks;

namespace Ploinky.Router.Tasks;

/// <summary>Tasks from MCP 2026-07-28 on: a client declares the extension, and the server chooses which calls become tasks.</summary>
internal sealed class TasksExtension(QueueClient queue) : IRequestStep
{
    private const string Name = "io.modelcontextprotocol/tasks";

    public static bool IsDeclaredBy(ClientProfile client) => client.Era == Era.Modern && client.Capabilities["extensions"][Name].IsObject;

    public static RpcMessage Created(TaskInfo task) => RpcMessage.Success(Describe(task).With(("resultType", JsonBytes.Of("task"))));

    public ValueTask<RpcMessage> InvokeAsync(McpRequest request, RequestHandler next, CancellationToken cancellation) =>
        (queue.IsDeployed && request.Origin.Client.Era == Era.Modern ? request.Message.Method : null) switch
        {
            "server/discover" => AdvertiseAsync(next(request, cancellation)),
            "tasks/get" or "tasks/update" or "tasks/cancel" => AnswerAsync(request, cancellation),
            "tasks/result" or "tasks/list" => throw new GatewayException(
                Failure.UnknownMethod, $"Method not found: {request.Message.Method} is not part of MCP {Revisions.Modern}."),
            _ => next(request, cancellation),
        };

    private static JsonBytes Offered(JsonBytes capabilities) =>
        capabilities.With(("extensions", capabilities["extensions"].With((Name, JsonBytes.EmptyObject))));

    private static async ValueTask<RpcMessage> AdvertiseAsync(ValueTask<RpcMessage> greeting)
    {
        var reply = await greeting;
        return reply.ResultAt is null ? reply : reply.WithResult(("capabilities", Offered(reply.Result["capabilities"])));
    }

    private static JsonBytes Describe(TaskInfo task)
    {
        var legacy = JsonBytes.Literal(McpTasks.Describe(task).ToJsonString());
        return legacy.With(
            ("ttlMs", legacy["ttl"]), ("pollIntervalMs", legacy["pollInterval"]), ("ttl", default), ("pollInterval", default));
    }

    // Here a result makes a task complete even if it has isError, and only a JSON-RPC error makes it fail.
    private static JsonBytes WithOutcome(TaskInfo task) => task switch
    {
        { Result: { } result } => Describe(task).With(
            ("status", JsonBytes.Of("completed")),
            ("result", JsonBytes.Literal(result.Text).With(("resultType", JsonBytes.Of("complete"))))),
        { Status: TaskState.Completed or TaskState.Failed } =>
            Describe(task).With(("status", JsonBytes.Of("failed")), ("error", JsonBytes.Literal(McpTasks.ErrorOf(task).Text))),
        _ => Describe(task),
    };

    private async ValueTask<RpcMessage> AnswerAsync(McpRequest request, CancellationToken cancellation)
    {
        var (workload, message, origin) = request;
        if (!IsDeclaredBy(origin.Client))
        {
            throw new GatewayException(Failure.MissingCapability, $"{message.Method} needs a client that declares the extension {Name}.")
            {
                Details = JsonBytes.Object(("requiredCapabilities", Offered(JsonBytes.EmptyObject))),
            };
        }

        var id = message.Params["taskId"].Text
            ?? throw new GatewayException(Failure.InvalidParams, $"{message.Method} needs params.taskId.");
        var task = await queue.GetTaskAsync(id, workload, origin.Caller, cancellation);
        try
        {
            if (message.Method == "tasks/cancel")
            {
                await queue.CancelAsync(id, origin.Caller, cancellation);
            }
        }
        catch (GatewayException e) when (e.Failure == Failure.InvalidParams)
        {
            // The task has ended, and in this revision that is no fault of the client's.
        }

        // A queued task never asks for input, so an update has nothing to answer.
        return message.Method == "tasks/get" ? RpcMessage.Success(WithOutcome(task)) : RpcMessage.Done;
    }
}
