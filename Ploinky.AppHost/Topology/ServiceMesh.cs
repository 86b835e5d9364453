using Microsoft.Extensions.Configuration;
using Ploinky.AppHost.Startup;
using Ploinky.Core.Network;
using Ploinky.Core.Workspaces;

namespace Ploinky.AppHost.Topology;

/// <summary>Adds services that share one workspace and know each other's addresses. None waits for another, so all start at once.</summary>
internal sealed class ServiceMesh(IDistributedApplicationBuilder builder, Setup setup)
{
    private const string Http = "http";

    private readonly List<IResourceBuilder<ProjectResource>> _services = [];

    public void AddGateway<TProject>(string name)
        where TProject : IProjectMetadata, new() =>
        Add<TProject>(name, setup.Gateway.Url.Host, setup.Gateway.Port).WithExternalHttpEndpoints();

    public void AddService<TProject>(string name)
        where TProject : IProjectMetadata, new() =>
        Add<TProject>(name, "127.0.0.1", Ports.Free())
            .WithUrlForEndpoint(Http, url => url.DisplayLocation = UrlDisplayLocation.DetailsOnly);

    private IResourceBuilder<ProjectResource> Add<TProject>(string name, string host, int port)
        where TProject : IProjectMetadata, new()
    {
        // Not proxied: Aspire's proxy would be one more hop in every call, and would hide the caller's address from the Router.
        var service = builder.AddProject<TProject>(name, launchProfileName: null)
            .WithHttpEndpoint(port, isProxied: false)
            .WithEndpoint(Http, endpoint => endpoint.TargetHost = host)
            .WithHttpHealthCheck("/health")
            .WithEnvironment(context =>
            {
                foreach (var (setting, value) in GivenAsArguments())
                {
                    context.EnvironmentVariables[setting] = value;
                }

                context.EnvironmentVariables[Workspace.Setting] = setup.Workspace.Root;
                if (builder.Resources.Any(resource => resource.Name == "aspire-dashboard"))
                {
                    context.EnvironmentVariables[Installation.AspireUrlSetting] = builder.Configuration["ASPNETCORE_URLS"]!.Split(';')[0];
                }

                foreach (var peer in _services)
                {
                    context.EnvironmentVariables[Services.AddressSetting(peer.Resource.Name)] = peer.GetEndpoint(Http);
                }
            });
        _services.Add(service);
        return service;
    }

    /// <summary>The services inherit the environment. This is the rest of what the user set.</summary>
    private IEnumerable<(string Name, string Value)> GivenAsArguments() =>
        from setting in builder.Configuration.AsEnumerable()
        let name = setting.Key.Replace(":", "__", StringComparison.Ordinal)
        where name.Split('_')[0] is "PLOINKY" or "DOCKER" or "ConnectionStrings" or "ASSISTOS" or "MCP" or "SOPLANG"
        where setting.Value is not null && setting.Value != Environment.GetEnvironmentVariable(name)
        select (name, setting.Value!);
}
