using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;

namespace Ploinky.ServiceDefaults.Neighbours;

public static class NeighbourSetup
{
    /// <summary>Set by a program that hosts several services.</summary>
    public const string Setting = "Ploinky:SharesProcess";

    internal static bool SharesProcess(this IConfiguration configuration) => configuration[Setting] == bool.TrueString;

    internal static void AddNeighbours(this WebApplicationBuilder builder)
    {
        if (builder.Configuration.SharesProcess())
        {
            builder.Services.AddSingleton<IConnectionListenerFactory>(services => new Neighbour.Factory(
                ActivatorUtilities.CreateInstance<SocketTransportFactory>(services),
                services.GetRequiredService<IMemoryPoolFactory<byte>>()));
        }
    }
}
