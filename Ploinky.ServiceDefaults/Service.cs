using Microsoft.AspNetCore.Hosting;
using Ploinky.Core.Configuration;
using Ploinky.Core.Network;
using Ploinky.Core.Processes;
using Ploinky.Core.Workspaces;
using Ploinky.ServiceDefaults.Bus;
using Ploinky.ServiceDefaults.Discovery;
using Ploinky.ServiceDefaults.Neighbours;
using Ploinky.ServiceDefaults.Replicas;
using Ploinky.ServiceDefaults.Telemetry;

namespace Ploinky.ServiceDefaults;

/// <summary>What every service starts from.</summary>
public static class Service
{
    /// <summary>
    /// A host with settings, logging, telemetry, health checks, the <see cref="Workspace"/>, its keys and <see cref="Peers"/>.
    /// Settings come from the environment and the command line only: the default host would watch the whole workspace for files.
    /// </summary>
    public static WebApplicationBuilder CreateBuilder(string name, string[] args)
    {
        IdleMemory.Watch();
        LastWords.Arrange();
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.Configuration
            .AddInMemoryCollection(new Dictionary<string, string?>
            {
                ["urls"] = "http://127.0.0.1:0",
                ["Logging:LogLevel:Default"] = "Warning",
                ["Logging:LogLevel:Ploinky"] = "Information",
                ["Logging:LogLevel:Microsoft.Hosting.Lifetime"] = "Information",

                // Its errors are repeats: a failure to start is also thrown, and a background service's is also logged as critical.
                ["Logging:LogLevel:Microsoft.Extensions.Hosting.Internal.Host"] = "Critical",

                // While this category is on at any level, every request pays for an activity and a scope.
                ["Logging:LogLevel:Microsoft.AspNetCore.Hosting.Diagnostics"] = "None",
            })
            .AddEnvironmentVariables("ASPNETCORE_")
            .AddEnvironmentVariables()
            .AddCommandLine(args);

        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel => kestrel.AddServerHeader = false);

        // A request is handled by the pool thread that read it, and sent by the one that wrote it. Each hand-over would wake a thread.
        builder.WebHost.UseSockets(
            sockets => (sockets.UnsafePreferInlineScheduling, sockets.WaitForDataBeforeAllocatingBuffer) = (true, false));
        builder.Logging.AddConfiguration(builder.Configuration.GetSection("Logging"));
        if (builder.Configuration["PLOINKY_LOG_FORMAT"] == "json")
        {
            builder.Logging.AddJsonConsole(console =>
                (console.TimestampFormat, console.UseUtcTimestamp) = ("yyyy-MM-ddTHH:mm:ss.fffZ", true));
        }
        else
        {
            builder.Logging.AddSimpleConsole(console => console.SingleLine = true);
        }

        builder.AddTelemetry();
        builder.AddReplicas(name);
        builder.AddNeighbours();

        var workspace = new Workspace(builder.Configuration[Workspace.Setting] is { Length: > 0 } root ? root : ".");
        builder.Services
            .AddRoutingCore()
            .AddProblemDetails()
            .Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(10))
            .AddSingleton(TimeProvider.System)
            .AddSingleton(workspace)
            .AddSingleton(new WorkspaceKeys(workspace, builder.Configuration.Get))
            .AddSingleton(services => ActivatorUtilities.CreateInstance<Peers>(services, name))
            .AddHealthChecks();
        return builder;
    }

    /// <summary>For every service but the Router: <c>/health</c>, the bus, and the service key on everything else.</summary>
    public static WebApplication UseServiceDefaults(this WebApplication app)
    {
        var key = app.Services.GetRequiredService<WorkspaceKeys>().ServiceKey;
        app.UseHealthChecks("/health");
        app.Use(next => context => InternalHeaders.KeyMatches(context.Request.Headers[InternalHeaders.Key].ToString(), key)
            ? next(context)
            : TypedResults.Problem("This service answers only the Router. Call it there.", statusCode: 401).ExecuteAsync(context));
        app.MapBus();
        return app;
    }

    /// <summary>One setting, as a method that Ploinky.Core's readers can be given.</summary>
    public static string? Get(this IConfiguration configuration, string name) => configuration[name];

    public static Limit Read(this IConfiguration configuration, Limit limit) => limit.From(configuration.Get);
}
