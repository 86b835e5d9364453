using Ploinky.Router.Aggregation;
using Ploinky.Router.Backends;
using Ploinky.Router.Bridge;
using Ploinky.Router.Calls;
using Ploinky.Router.Credentials;
using Ploinky.Router.Rpc;
using Ploinky.Router.Sessions;
using Ploinky.Router.Virtual;

namespace Ploinky.Router.Mcp;

internal static class McpRoutes
{
    public static IServiceCollection AddMcpRelay(this IServiceCollection services) => services
        .AddMetrics()
        .AddSingleton<MessageLimits>().AddSingleton<RelayLimits>()
        .AddSingleton<RefreshTokens>().AddSingleton<OutgoingCredentials>()
        .AddSingleton<BackendServices>().AddSingleton<BackendPool>()
        .AddHostedService(provider => provider.GetRequiredService<BackendPool>())
        .AddVirtualServers()
        .AddSingleton<Catalog>().AddSingleton<Owners>().AddSingleton<CallPipeline>()
        .AddSingleton<SessionIds>().AddSingleton<ClientQuestions>().AddSingleton<Audience>()
        .AddRequestStep<ModernReplies>().AddRequestStep<LegacyReplies>()
        .AddRequestStep<ParkedCalls>().AddRequestStep<ServerTasks>().AddRequestStep<ClientSessions>()
        .AddSingleton<Dispatcher>().AddSingleton<RequestPipeline>().AddSingleton<Listens>()
        .AddSingleton<McpEndpoint>().AddSingleton<SseEndpoint>();

    public static IEndpointConventionBuilder MapMcp(this IEndpointRouteBuilder routes)
    {
        var streamable = routes.ServiceProvider.GetRequiredService<McpEndpoint>();
        var sse = routes.ServiceProvider.GetRequiredService<SseEndpoint>();
        var group = routes.MapGroup("");
        foreach (var pattern in (string[])["/mcp", "/mcps/{workload}/mcp", "/mcps/{workload}", "/mcp/{workload}/mcp"])
        {
            group.Map(pattern, context => streamable.HandleAsync(context, (string?)context.GetRouteValue("workload")));
        }

        foreach (var pattern in (string[])["/sse", "/mcps/{workload}/sse"])
        {
            group.Map(pattern, context => sse.HandleAsync(context, (string?)context.GetRouteValue("workload")));
        }

        return group;
    }
}
