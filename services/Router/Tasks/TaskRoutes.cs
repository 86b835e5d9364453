using System.Text.Json.Nodes;
using Ploinky.Core.Network;
using Ploinky.Router.Calls;
using Ploinky.Router.Mcp;
using Ploinky.Router.Proxy;
using Ploinky.Router.Rest;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Tasks;

namespace Ploinky.Router.Tasks;

internal static class TaskRoutes
{
    private const string BrowserClient = "MCPBrowserClient.js";

    public static IServiceCollection AddTasks(this IServiceCollection services) => services
        .AddSingleton<QueueClient>()
        .AddSingleton<ToolDirectory>()
        .AddRequestStep<McpTasks>()
        .AddRequestStep<TasksExtension>()
        .AddSingleton<HistorySender>()
        .AddHostedService(provider => provider.GetRequiredService<HistorySender>());

    /// <summary>A submission is a call, and passes the pipeline. Everything else is the TaskQueue service's to answer.</summary>
    public static IEndpointConventionBuilder MapTasks(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup("");
        group.MapPost("/tasks", SubmitAsync);
        group.MapService("/tasks/{id}/retry", Services.TaskQueue).AddEndpointFilter<IEndpointConventionBuilder, Retries>();
        foreach (var prefix in (string[])["/tasks", "/mcps/{workload}/task", "/getTaskStatus"])
        {
            group.MapService(prefix, Services.TaskQueue);
        }

        return group;
    }

    public static IEndpointConventionBuilder MapBrowserClient(this IEndpointRouteBuilder routes) =>
        routes.MapMethods($"/{BrowserClient}", [HttpMethods.Get, HttpMethods.Head], () =>
            Results.Stream(typeof(TaskRoutes).Assembly.GetManifestResourceStream(BrowserClient)!, "text/javascript; charset=utf-8"));

    private static Task<IResult> SubmitAsync(HttpContext context, RestCalls rest, QueueClient queue, MessageLimits limits) =>
        RestCalls.RespondAsync(
            async () =>
            {
                queue.RequireDeployed();
                var bytes = await limits.ReadBodyAsync(context.Request);
                var body = rest.ParseBody(bytes);
                var agent = RestCalls.Take(body, "agent") ?? throw Invalid("Name the agent in \"agent\".");
                var parameters = ParamsFor(body, RawJson.Of(bytes.Span)["arguments"], context.Request.Headers["Idempotency-Key"]);
                var origin = CallOrigin.Of(context) with { TaskId = null };
                var task = (await rest.SendAsync(agent, "tools/call", parameters, origin, context.RequestAborted))["metadata"]!;
                context.Response.Headers.Location = $"/tasks/{task["taskId"]}";
                return new JsonObject { ["id"] = (string?)task["taskId"], ["status"] = (string?)task["status"] };
            },
            StatusCodes.Status202Accepted);

    private static JsonObject ParamsFor(JsonObject body, RawJson? arguments, string? idempotencyKey)
    {
        var tool = RestCalls.Take(body, "tool") ?? throw Invalid("Name the tool in \"tool\".");
        body.Remove("arguments");
        body.Remove("timeoutMs", out var timeout);
        var options = new JsonObject { ["timeoutMs"] = timeout, ["idempotencyKey"] = idempotencyKey };
        return body.Count > 0
            ? throw Invalid($"\"{body.GetAt(0).Key}\" is not part of a task. Give agent, tool, arguments and, if you like, timeoutMs.")
            : new()
            {
                ["name"] = tool,
                ["arguments"] = JsonValue.Create(arguments ?? RawJson.EmptyObject, TaskJson.Default.RawJson),
                ["_meta"] = new JsonObject { [TaskWish.Meta] = options },
            };
    }

    private static GatewayException Invalid(string message) => new(Failure.InvalidParams, message);
}
