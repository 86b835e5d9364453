using Microsoft.AspNetCore.Http.HttpResults;
using Ploinky.Servers.Clients;

namespace Ploinky.Workloads.Api;

internal sealed record ClientRegistration(string Name, IReadOnlyList<string>? Groups = null);

internal sealed record ClientRegistrations(IReadOnlyList<string> Names, IReadOnlyList<string>? Groups = null);

internal sealed record DiscoveredClient(string ClientType, bool Installed, bool Registered);

internal sealed record DiscoveredClients(IEnumerable<DiscoveredClient> Clients);

internal static class ClientsApi
{
    public static void MapClientsApi(this RouteGroupBuilder routes)
    {
        routes.MapGet("clients", (ClientSetup clients) => Registered(clients)).WithSummary("List the registered clients");
        routes.MapPost("clients", (Body<ClientRegistration> body, ClientSetup clients) =>
            Register(new([body.Value.Name], body.Value.Groups), clients).Single()).WithSummary("Register a client");
        routes.MapPost("clients/register", (Body<ClientRegistrations> body, ClientSetup clients) => Register(body.Value, clients))
            .WithSummary("Register several clients");
        routes.MapPost("clients/unregister", (Body<ClientRegistrations> body, ClientSetup clients) => Unregister(body.Value, clients))
            .WithSummary("Unregister several clients");
        routes.MapDelete("clients/{name}", (string name, ClientSetup clients) => Unregister(new([name]), clients))
            .WithSummary("Unregister a client");
        routes.MapDelete("clients/{name}/groups/{group}", (string name, string group, ClientSetup clients) =>
            Unregister(new([name], [group]), clients)).WithSummary("Take a client out of one group");
        routes.MapGet("discovery/clients", (ClientSetup clients) => new DiscoveredClients(
            clients.List().Select(client => new DiscoveredClient(client.App.Name, client.App.IsInstalled, client.Groups.Count > 0))))
            .WithSummary("Which clients are installed");
    }

    private static IEnumerable<ClientRegistration> Registered(ClientSetup clients) =>
        clients.List().Where(client => client.Groups.Count > 0).Select(client => new ClientRegistration(client.App.Name, client.Groups));

    private static IEnumerable<ClientRegistration> Register(ClientRegistrations request, ClientSetup clients)
    {
        request.Names.ToList().ForEach(name => clients.Register(name, request.Groups ?? []));
        return Registered(clients).Where(client => request.Names.Contains(client.Name));
    }

    private static NoContent Unregister(ClientRegistrations request, ClientSetup clients)
    {
        request.Names.ToList().ForEach(name => clients.Unregister(name, request.Groups ?? []));
        return TypedResults.NoContent();
    }
}
