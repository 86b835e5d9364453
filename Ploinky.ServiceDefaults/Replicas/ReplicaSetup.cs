using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;

namespace Ploinky.ServiceDefaults.Replicas;

internal static class ReplicaSetup
{
    /// <summary>Without PostgreSQL there are no replicas, and nothing of this is in a request's way.</summary>
    public static void AddReplicas(this WebApplicationBuilder builder, string service)
    {
        builder.Services
            .AddSingleton(services => ActivatorUtilities.CreateInstance<Roster>(services, service))
            .AddSingleton<Dialer>()
            .AddSingleton<ReplicaClient>();
        if (Roster.IsKeptWith(builder.Configuration))
        {
            var door = new Door(TimeProvider.System);
            builder.Services
                .AddSingleton(door).AddSingleton<IStartupFilter>(door)
                .Configure<SocketTransportOptions>(transport => transport.CreateBoundListenSocket = door.Listen)
                .AddSingleton<IHostLifetime, Drain>();
        }
    }
}
