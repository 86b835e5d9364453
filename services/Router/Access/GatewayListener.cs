using Ploinky.Core.Configuration;
using Ploinky.ServiceDefaults;

namespace Ploinky.Router.Access;

internal static class GatewayListener
{
    /// <summary>
    /// Listens at <c>PLOINKY_HOST</c> and <c>PLOINKY_PORT</c> and nowhere else, since the access rules were checked for that address.
    /// </summary>
    public static void ListenAsGateway(this WebApplicationBuilder builder)
    {
        var gateway = GatewaySettings.Read(builder.Configuration.Get);
        builder.Configuration["urls"] = gateway.ListenUrl.ToString();
        builder.Services.AddSingleton(gateway);

        // Messages are capped where they are read. Proxied bodies are streamed, and their size is the backend's business.
        builder.WebHost.ConfigureKestrel(kestrel => kestrel.Limits.MaxRequestBodySize = null);
        builder.WebHost.ConfigureKestrel(kestrel => kestrel.ConfigureEndpointDefaults(AgentConnections.RecogniseAgents));
    }
}
