using Ploinky.Core.Workloads;
using Ploinky.Router.Backends;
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
        HttpContext context, string workload, string path, BackendPool backends, ToolApi tools, Upstream upstream) =>
        WithRouteAsync(context, workload, backends, route => route.Kind == WorkloadKind.Server
            ? upstream.ForwardAsync(context, route, $"/api/{path}")
            : tools.CallAsync(context, workload, path));

    /// <summary>The agent's <c>/mcp</c> itself is reached through the relay alone, however its path is spelt.</summary>
    private static Task<IResult> BelowMcpAsync(HttpContext http, string workload, string path, BackendPool backends, Upstream upstream) =>
        WithRouteAsync(http, workload, backends, route =>
            route.Kind is WorkloadKind.BuiltIn or WorkloadKind.Mcp || Uri.UnescapeDataString(path).Trim('/', '\\') is "" or [';', ..]
                ? Task.FromResult(Results.Problem(statusCode: StatusCodes.Status404NotFound))
                : upstream.ForwardAsync(http, route, $"/mcp/{path}"));

    private static async Task<IResult> WithRouteAsync(
        HttpContext context, string workload, BackendPool backends, Func<WorkloadRoute, Task<IResult>> handle)
    {
        try
        {
            return await handle(await backends.RouteAsync(workload, context.RequestAborted));
        }
        catch (GatewayException e)
        {
            return RestCalls.Failed(e.HttpStatus, e.Message);
        }
    }
}
