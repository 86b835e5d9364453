using System.Net.Sockets;
using Ploinky.AgentServer.Hosting;
using Ploinky.AgentServer.Processes;
using Ploinky.Core.Processes;
using Yarp.ReverseProxy.Forwarder;

namespace Ploinky.AgentServer.Supervision;

/// <summary>Stands in front of an agent's own server, which knows nothing of keys, so that only the Router gets through to it.</summary>
internal static class Supervisor
{
    private static readonly ForwarderRequestConfig Patient = new() { ActivityTimeout = Timeout.InfiniteTimeSpan, Version = new(1, 1) };

    public static WebApplication BuildSupervisor(this WebApplicationBuilder builder)
    {
        builder.Services.AddHttpForwarder().AddSingleton<Spawner>().AddSingleton<OwnServer>()
            .AddHostedService(services => services.GetRequiredService<OwnServer>());

        var app = builder.BuildGuarded();
        var server = app.Services.GetRequiredService<OwnServer>();
        var forwarder = app.Services.GetRequiredService<IHttpForwarder>();
        var client = new HttpMessageInvoker(new SocketsHttpHandler
        {
            UseProxy = false,
            UseCookies = false,
            AllowAutoRedirect = false,
            ActivityHeadersPropagator = null,
            ConnectCallback = async (_, cancellation) => new NetworkStream(await server.ConnectAsync(cancellation), ownsSocket: true),
        });
        var address = $"http://localhost:{app.Services.GetRequiredService<AgentSettings>().TargetPort}";

        app.Run(async context =>
        {
            if (context.Request.Path == AgentVariables.ReadyPath)
            {
                context.Response.StatusCode = await server.IsListeningAsync(context.RequestAborted) ? 200 : 503;
            }
            else
            {
                await forwarder.SendAsync(context, address, client, Patient);
            }
        });
        return app;
    }
}
