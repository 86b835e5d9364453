using Ploinky.Core.Workloads;
using Ploinky.Router.Aggregation;
using Ploinky.Router.Audit;
using Ploinky.Router.Backends;
using Ploinky.Router.Calls;
using Ploinky.Router.Policy;
using Ploinky.Router.Proxy;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Rest;

internal static class AgentApiRoutes
{
    public static IServiceCollection AddRest(this IServiceCollection services) =>
        services.AddSingleton<RestCalls>().AddSingleton<PlainCommands>().AddSingleton<ToolApi>();

    public static IEndpointConventionBuilder MapAgentApis(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup("");
        group.Map("/apis/{workload}", Command);
        group.Map("/api/{workload}", Command);
        group.Map("/apis/{workload}/{**path}", ApiAsync);
        group.Map("/mcps/{workload}/{**path}", BelowMcpAsync);
        return group;
    }

    private static Task<IResult> Command(HttpContext context, string workload, ToolApi tools) => tools.CommandAsync(context, workload);

    /// <summary>An agent with its own server answers at its <c>/api</c>. For any other, the path names a tool.</summary>
    private static Task<IResult> ApiAsync(
        HttpContext context, string workload, string path, BackendPool backends, ToolApi tools, CallPipeline pipeline) =>
        WithRouteAsync(context, workload, path, backends, route => route.Kind == WorkloadKind.Server
            ? ForwardAsync(context, pipeline, route, $"/api/{path}")
            : tools.CallAsync(context, workload, path));

    /// <summary>The agent's <c>/mcp</c> itself is reached through the relay alone, however its path is spelt.</summary>
    private static Task<IResult> BelowMcpAsync(
        HttpContext http, string workload, string path, BackendPool backends, CallPipeline pipeline) =>
        WithRouteAsync(http, workload, path, backends, route =>
            route.Kind is not (WorkloadKind.Tools or WorkloadKind.Server)
            || Uri.UnescapeDataString(path).Trim('/', '\\') is "" or [';', ..]
                ? Task.FromResult(Results.Problem(statusCode: StatusCodes.Status404NotFound))
                : ForwardAsync(http, pipeline, route, $"/mcp/{path}"));

    /// <summary>By way of the pipeline, or an agent's own routes would be a way round the policy.</summary>
    private static async Task<IResult> ForwardAsync(HttpContext context, CallPipeline pipeline, WorkloadRoute route, string path)
    {
        var request = new ProxiedRequest(context.Request.Method, path, async () =>
        {
            await (await context.RequestServices.GetRequiredService<Upstream>().ForwardAsync(context, route, path)).ExecuteAsync(context);
            return context.Response.StatusCode;
        });
        var origin = CallOrigin.Of(context) with { Session = null, Proxied = request };
        await pipeline.SendAsync(new(route.Name, request.ToMessage(), origin), context.RequestAborted);
        return Results.Empty;
    }

    private static async Task<IResult> WithRouteAsync(
        HttpContext context, string workload, string path, BackendPool backends, Func<WorkloadRoute, Task<IResult>> handle)
    {
        WorkloadRoute? route = null;
        try
        {
            return await handle(route = await backends.RouteAsync(workload, context.RequestAborted));
        }
        catch (GatewayException e)
        {
            if (route is null)
            {
                context.RequestServices.GetRequiredService<Auditor>().RecordMiss(ListKind.Tools, path, workload, CallOrigin.Of(context), e);
            }

            return RestCalls.Failed(e);
        }
    }
}
