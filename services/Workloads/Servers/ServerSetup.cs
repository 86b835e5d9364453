using Ploinky.Core.Servers;
using Ploinky.Core.Workspaces;
using Ploinky.Servers.Clients;
using Ploinky.Servers.Groups;
using Ploinky.Servers.Registries;
using Ploinky.ServiceDefaults;

namespace Ploinky.Workloads.Servers;

internal static class ServerSetup
{
    /// <summary>Adding and removing MCP servers, and the registries, groups, secrets and clients around them.</summary>
    public static IServiceCollection AddServerManagement(this IServiceCollection services, IConfiguration configuration) => services
        .AddSingleton(provider => new Catalog(provider.GetRequiredService<Workspace>(), configuration.Get, TimeProvider.System))
        .AddSingleton(provider => new ClientSetup(provider.GetRequiredService<Workspace>(), configuration.Get))
        .AddSingleton<GroupStore>()
        .AddSingleton<SecretStore>()
        .AddSingleton<FirstAnswer>()
        .AddSingleton<ServerManager>()
        .AddHostedService<RegistrySync>();
}
