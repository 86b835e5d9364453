using Ploinky.Router.Aggregation;
using Ploinky.Router.Backends;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Mcp;

internal static class McpRoutes
{
    public static IServiceCollection AddMcpRelay(this IServiceCollection services) => services
        .AddMetrics()
        .AddSingleton<MessageLimits>()
        .AddSingleton<BackendPool>()
        .AddSingleton<Catalog>()
        .AddSingleton<CallPipeline>()
        .AddSingleton<Dispatcher>()
        .AddSingleton<McpEndpoint>();

    public static IEndpointConventionBuilder MapMcp(this IEndpointRouteBuilder routes)
    {
        var endpoint = routes.ServiceProvider.GetRequiredService<McpEndpoint>();
        var group = routes.MapGroup("");
        foreach (var pattern in (string[])["/mcp", "/mcps/{workload}/mcp", "/mcps/{workload}", "/mcp/{workload}/mcp"])
        {
            group.Map(pattern, context => endpoint.HandleAsync(context, (string?)context.GetRouteValue("workload")));
        }

        return group;
    }
}
