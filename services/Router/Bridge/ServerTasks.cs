using Ploinky.Router.Calls;
using Ploinky.Router.Mcp;
using Ploinky.Router.Rpc;
using Ploinky.Router.Tasks;

namespace Ploinky.Router.Bridge;

/// <summary>
/// A modern server may answer a call with a task of its own. Its id is marked with the workload, so that no Router has to remember
/// it.
/// </summary>
internal sealed class ServerTaskIds : ICallStep
{
    private const string Mark = "ploinky-server";

    /// <summary>The workload and its own id, if the id is a marked one.</summary>
    public static (string Workload, string Id)? Split(string? marked) =>
        marked?.Split(':', 3) is [Mark, var workload, var id] ? (workload, id) : null;

    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation) =>
        TasksExtension.IsDeclaredBy(call.Origin.Client) ? MarkAsync(call, next, cancellation) : next(call, cancellation);

    private static async ValueTask<RpcMessage> MarkAsync(McpCall call, CallHandler next, CancellationToken cancellation)
    {
        var reply = await next(call, cancellation);
        return reply.Result["taskId"].Text is { } id && (!call.Request.IsCall || reply.Result["resultType"].Text == "task")
            ? reply.WithResult(("taskId", JsonBytes.Of($"{Mark}:{call.Workload}:{id}")))
            : reply;
    }
}

/// <summary>Sends a request about such a task to the server that has it.</summary>
internal sealed class ServerTasks(CallPipeline calls) : IRequestStep
{
    public ValueTask<RpcMessage> InvokeAsync(McpRequest request, RequestHandler next, CancellationToken cancellation) =>
        request is { Origin.Client.Era: Era.Modern, Message.Method: "tasks/get" or "tasks/update" or "tasks/cancel" }
        && ServerTaskIds.Split(request.Message.Params["taskId"].Text) is var (workload, id) && (request.Workload ?? workload) == workload
            ? calls.SendAsync(new(workload, request.Message.WithParams(("taskId", JsonBytes.Of(id))), request.Origin), cancellation)
            : next(request, cancellation);
}
