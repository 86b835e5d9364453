using Microsoft.AspNetCore.Diagnostics.HealthChecks;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using ModelContextProtocol;
using ModelContextProtocol.Server;
using Ploinky.Core.Configuration;
using Ploinky.ServiceDefaults;

namespace Ploinky.Explorer.Mcp;

internal static class FileServer
{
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
            options.Handlers.ListToolsHandler = toolbox.ListAsync;
            options.Handlers.CallToolHandler = toolbox.CallAsync;
            options.Filters.Message.IncomingFilters.Add(ExplainBrokenText);
        });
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

    // A client that cuts a string in the middle of an emoji sends this. The SDK fails on it before any tool runs, and gives no cause.
    private static McpMessageHandler ExplainBrokenText(McpMessageHandler next) => async (message, cancellation) =>
    {
        try
        {
            await next(message, cancellation);
        }
        catch (InvalidOperationException e) when (e.Message.Contains("surrogate", StringComparison.Ordinal))
        {
            throw new McpProtocolException("A string holds half of a surrogate pair, so it is not text.", McpErrorCode.InvalidParams);
        }
    };
}
