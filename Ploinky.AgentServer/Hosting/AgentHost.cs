using Ploinky.AgentServer.Control;
using Ploinky.Core.Configuration;
using Ploinky.Core.Network;
using Ploinky.Core.Processes;

namespace Ploinky.AgentServer.Hosting;

/// <summary>The web host, with nothing in it that would cost memory in every container.</summary>
internal static class AgentHost
{
    /// <summary>Room for what the Router adds to a message that is just under the limit.</summary>
    private const long EnvelopeBytes = 4096;

    public static WebApplicationBuilder CreateBuilder(AgentSettings settings)
    {
        IdleMemory.Watch();
        var builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = settings.HasOwnServer ? null : settings.Read(Limit.Message).Value + EnvelopeBytes;
            kestrel.Listen(settings.Listen);
        });

        // Each hand-over between threads would wake one.
        builder.WebHost.UseSockets(sockets => sockets.UnsafePreferInlineScheduling = true);

        // A failure to start is printed by Program, and a refused call is the caller's to read.
        builder.Logging.AddSimpleConsole(console => console.SingleLine = true)
            .SetMinimumLevel(LogLevel.Warning)
            .AddFilter("Ploinky", LogLevel.Information)
            .AddFilter("ModelContextProtocol", LogLevel.Error)
            .AddFilter("Yarp", LogLevel.Error)
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None)
            .AddFilter("Microsoft.AspNetCore.Hosting.Diagnostics", LogLevel.None);

        builder.Services.AddRoutingCore().AddSingleton(settings).AddSingleton<ExecSession>()
            .Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(3));
        return builder;
    }

    /// <summary>Builds the app, lets only the key's holder in, and ties it to its parent if asked to.</summary>
    public static WebApplication BuildGuarded(this WebApplicationBuilder builder, PathString open = default)
    {
        var app = builder.Build();
        var settings = app.Services.GetRequiredService<AgentSettings>();
        if (settings.Key is { } key)
        {
            app.Use(next => context =>
                InternalHeaders.KeyMatches(context.Request.Headers[InternalHeaders.Key].ToString(), key)
                    || (open.HasValue && context.Request.Path == open)
                    ? next(context)
                    : Refuse(context.Response));
            app.UseControlRoutes(settings);
        }

        if (settings[AgentVariables.Lifeline] is not null)
        {
            new Thread(() => StopAtEndOfInput(app.Lifetime)) { IsBackground = true, Name = "Lifeline" }.Start();
        }

        return app;
    }

    private static Task Refuse(HttpResponse response)
    {
        response.StatusCode = StatusCodes.Status401Unauthorized;
        return response.WriteAsync("This agent answers only the Router. Call it there.\n");
    }

    private static void StopAtEndOfInput(IHostApplicationLifetime lifetime)
    {
        Console.OpenStandardInput().CopyTo(Stream.Null);
        lifetime.StopApplication();
    }
}
