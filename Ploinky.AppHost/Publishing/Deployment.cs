using System.Globalization;
using Microsoft.Extensions.Configuration;
using Ploinky.AppHost.Startup;
using Ploinky.Core.Network;
using Ploinky.Core.Workspaces;

namespace Ploinky.AppHost.Publishing;

/// <summary>The application as it is published: containers on PostgreSQL and RabbitMQ, of which only the Router can be reached.</summary>
internal sealed class Deployment(IDistributedApplicationBuilder builder)
{
    public const string Http = "http";

    private const int Port = 8080;

    public void Add(Setup setup)
    {
        var (token, key) = (builder.AddParameter("admin-token", secret: true), Generated("service-key"));
        var database = Given("ploinky") ?? builder.AddPostgres("postgres").WithDataVolume("postgres").AddDatabase("ploinky", "postgres");
        var bus = Given("bus") ?? builder.AddRabbitMQ("bus").WithDataVolume("rabbitmq");
        var services = Services.All.Select(name => Image(name, "service")
            .WithBuildArg("SERVICE", Services.ProgramOf(name))
            .WithHttpEndpoint(targetPort: Port)
            .WithVolume("workspace", "/workspace")
            .WithEnvironment("ConnectionStrings__ploinky", database.Resource.ConnectionStringExpression)
            .WithEnvironment("ConnectionStrings__bus", bus.Resource.ConnectionStringExpression)
            .WithEnvironment(WorkspaceKeys.AdminTokenSetting, token)
            .WithEnvironment(WorkspaceKeys.ServiceKeySetting, key)
            .WithEnvironment("PLOINKY_AUTH", "token")
            .WithEnvironment("PLOINKY_HOST", "0.0.0.0")
            .WithEnvironment("PLOINKY_PORT", Port.ToString(CultureInfo.InvariantCulture))).ToList();

        var router = services.Single(service => service.Resource.Name == Services.Router).WithExternalHttpEndpoints().GetEndpoint(Http);
        foreach (var service in services)
        {
            service.WithEnvironment("PLOINKY_PUBLIC_URL", router);
            services.ForEach(peer => service.WithEnvironment(Services.AddressSetting(peer.Resource.Name), peer.GetEndpoint(Http)));
        }

        new AgentContainers(builder, this, setup.Workspace).Add(router, services);
    }

    /// <summary>A container that is built from a stage of the Containerfile.</summary>
    public IResourceBuilder<ContainerResource> Image(string name, string stage) =>
        builder.AddDockerfile(name, "..", "Containerfile", stage);

    /// <summary>A secret that nobody needs to know, which whatever deploys Ploinky makes up.</summary>
    public IResourceBuilder<ParameterResource> Generated(string name) =>
        builder.AddParameter(name, new GenerateParameterDefault { MinLength = 43, Special = false }, secret: true);

    /// <summary>Where a connection string is configured, it is asked for when deploying, and no container stands for it.</summary>
    private IResourceBuilder<IResourceWithConnectionString>? Given(string name) =>
        builder.Configuration.GetConnectionString(name) is [_, ..] ? builder.AddConnectionString(name) : null;
}
