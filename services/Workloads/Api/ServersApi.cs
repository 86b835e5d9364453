using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http.HttpResults;
using Ploinky.Core.Configuration;
using Ploinky.Core.Servers;
using Ploinky.Core.Workloads;
using Ploinky.ServiceDefaults;
using Ploinky.Workloads.Servers;

namespace Ploinky.Workloads.Api;

internal sealed record CreatedWorkload(string Name, int Port, Uri Url);

/// <summary>The workload routes that only an MCP server has.</summary>
internal static class ServersApi
{
    public static RouteGroupBuilder MapServersApi(this RouteGroupBuilder workloads)
    {
        workloads.MapPost("", CreateAsync).WithSummary("Add an MCP server, and answer once it does");
        workloads.MapPost("{name}/edit", EditAsync).WithSummary("Replace a server's configuration, unless the new one fails");
        workloads.MapGet("{name}", (string name, ServerManager servers) => ServerRequest.From(servers.Get(name)))
            .WithSummary("A server's configuration, as it would be created");
        workloads.MapGet("{name}/export", Export).WithSummary("A server's RunConfig");
        return workloads;
    }

    private static async Task<Created<CreatedWorkload>> CreateAsync(
        Body<ServerRequest> body, ServerManager servers, IConfiguration configuration, CancellationToken cancellation)
    {
        var server = await servers.AddAsync(body.Value, replacing: null, cancellation);
        return TypedResults.Created($"/api/v1beta/workloads/{server.Name}", Describe(server, configuration));
    }

    private static async Task<CreatedWorkload> EditAsync(
        string name, Body<ServerRequest> body, ServerManager servers, IConfiguration configuration, CancellationToken cancellation) =>
        Describe(await servers.AddAsync(body.Value with { Name = name }, replacing: servers.Get(name), cancellation), configuration);

    private static JsonObject Export(string name, ServerManager servers) => servers.Get(name).Export();

    private static CreatedWorkload Describe(RunConfig server, IConfiguration configuration)
    {
        var url = WorkloadInfo.EndpointOf(GatewaySettings.Read(configuration.Get).Url, server.Name, server);
        return new(server.Name, url.Port, url);
    }
}
