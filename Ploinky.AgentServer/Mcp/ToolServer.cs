using System.Diagnostics;
using System.Text.Json.Nodes;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;
using Ploinky.AgentServer.Commands;
using Ploinky.AgentServer.Hosting;
using Ploinky.AgentServer.Processes;
using Ploinky.Core.Configuration;
using Ploinky.Core.Processes;
using Ploinky.Core.Tools;

namespace Ploinky.AgentServer.Mcp;

/// <summary>Serves <c>mcp-config.json</c> over MCP.</summary>
internal static partial class ToolServer
{
    private const string ServerName = "ploinky-agent-mcp";

    public static WebApplication BuildToolServer(this WebApplicationBuilder builder, AgentSettings settings)
    {
        var config = settings.ConfigPath is { } path ? ToolConfigReader.Read(path, settings.Read(Limit.ConfigFile)) : ToolConfig.Empty;
        builder.Services.AddSingleton(config).AddHttpContextAccessor()
            .AddSingleton<Spawner>().AddSingleton<CommandResolver>().AddSingleton<CommandRunner>().AddSingleton<CommandQueue>()
            .AddSingleton<Tools>().AddSingleton<DirectCalls>().AddSingleton<Resources>().AddSingleton<PromptCatalog>()
            .AddMcpServer().WithHttpTransport();
        builder.Services.AddOptions<McpServerOptions>().Configure<Tools, Resources, PromptCatalog>((options, tools, resources, prompts) =>
        {
            options.ServerInfo = new() { Name = ServerName, Title = settings.Name, Version = "1.0.0" };
            options.ScopeRequests = false;
            options.Handlers = new()
            {
                ListToolsHandler = (_, _) => new(tools.List()),
                CallToolHandler = tools.CallAsync,
                ListResourcesHandler = (_, _) => new(resources.List()),
                ListResourceTemplatesHandler = (_, _) => new(resources.ListTemplates()),
                ReadResourceHandler = (request, cancellation) => resources.ReadAsync(request.Params.Uri, cancellation),
                ListPromptsHandler = (_, _) => new(prompts.List()),
                GetPromptHandler = (request, _) => new(prompts.Get(request.Params)),
            };
            options.Filters.Message.OutgoingFilters.Add(next => (context, cancellation) =>
            {
                // Existing clients read a top-level "metadata", which the SDK's typed result has no place for.
                if (context.JsonRpcMessage is JsonRpcResponse { Result: JsonObject result } && result.ContainsKey("content"))
                {
                    result["metadata"] = new JsonObject { ["agent"] = settings.Name };
                }

                return next(context, cancellation);
            });
        });

        var app = builder.BuildGuarded(open: "/health");
        var queue = app.Services.GetRequiredService<CommandQueue>();
        var started = Stopwatch.GetTimestamp();
        app.Use(app.Services.GetRequiredService<DirectCalls>().InvokeAsync);
        app.MapMcp("/mcp");
        app.MapGet(AgentVariables.ReadyPath, _ => Task.CompletedTask);
        app.MapGet("/health", context => Write(context, new() { ["ok"] = true, ["server"] = ServerName }));
        app.MapGet("/mcp/status", context => Write(context, new()
        {
            ["ok"] = true,
            ["status"] = "ok",
            ["agent"] = settings.Name,
            ["uptime"] = Math.Round(Stopwatch.GetElapsedTime(started).TotalSeconds, 3),
            ["tools"] = config.Tools.Count,
            ["running"] = queue.Running,
            ["pending"] = queue.Waiting,
            ["maxParallelTasks"] = config.MaxParallelTasks,
        }));
        app.Lifetime.ApplicationStopped.Register(() => queue.Drained.Wait(TimeSpan.FromSeconds(2)));

        foreach (var warning in config.Skipped)
        {
            LogSkipped(app.Logger, warning);
        }

        LogServing(app.Logger, config.Tools.Count, config.Resources.Count, config.Prompts.Count);
        return app;
    }

    private static Task Write(HttpContext context, JsonObject body)
    {
        context.Response.ContentType = "application/json";
        return context.Response.WriteAsync(body.ToJsonString());
    }

    [LoggerMessage(LogLevel.Warning, "{Warning}")]
    private static partial void LogSkipped(ILogger logger, string warning);

    [LoggerMessage(LogLevel.Information, "Serving tools: {Tools}, resources: {Resources}, prompts: {Prompts}")]
    private static partial void LogServing(ILogger logger, int tools, int resources, int prompts);
}
