using Microsoft.AspNetCore.Diagnostics.HealthChecks;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using ModelContextProtocol;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;
using Ploinky.Core.Configuration;
using Ploinky.ServiceDefaults;

namespace Ploinky.Explorer.Mcp;

internal static class FileServer
{
    public const string Route = "/mcp";

    // Existing clients know the server by this name.
    private const string Name = "secure-filesystem-server";

    /// <summary>A stateless MCP server with the tools of these classes. It never asks a client for roots.</summary>
    public static void AddFileServer(this WebApplicationBuilder builder, params Type[] toolClasses)
    {
        var largestMessage = builder.Configuration.Read(Limit.Message).Value;

        // The Router enforces the limit by name. The margin is for the id that it puts in.
        builder.WebHost.ConfigureKestrel(kestrel => kestrel.Limits.MaxRequestBodySize = largestMessage + 1024);
        builder.Services.AddSingleton(services => new Toolbox(
            toolClasses.Select(type => ActivatorUtilities.CreateInstance(services, type)), services.GetRequiredService<ExplorerLimits>()));
        builder.Services.AddMcpServer().WithHttpTransport(http => http.Stateless = true);
        builder.Services.AddOptions<McpServerOptions>().Configure<Toolbox>((options, toolbox) =>
        {
            options.ServerInfo = new() { Name = Name, Version = "0.2.0" };
            options.ScopeRequests = false;
            options.Handlers.ListToolsHandler = (_, _) => new(new ListToolsResult { Tools = [.. toolbox.Tools] });
            options.Handlers.CallToolHandler = (request, cancellation) => toolbox.CallAsync(
                request.Params ?? throw new McpProtocolException("tools/call needs params.", McpErrorCode.InvalidParams), cancellation);
        });
    }

    public static void MapFileServer(this WebApplication app)
    {
        app.UseMiddleware<DirectCalls>();
        app.MapMcp(Route);
    }

    public static void UseFileServerHealth(this IApplicationBuilder app) => app.UseHealthChecks("/health", new HealthCheckOptions
    {
        ResponseWriter = (context, report) =>
        {
            context.Response.ContentType = "application/json";
            return context.Response.WriteAsync(
                $$"""{"ok":{{(report.Status == HealthStatus.Unhealthy ? "false" : "true")}},"server":"{{Name}}"}""");
        },
    });
}
