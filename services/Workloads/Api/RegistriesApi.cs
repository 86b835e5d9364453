using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http.HttpResults;
using Ploinky.Core;
using Ploinky.Servers.Registries;

namespace Ploinky.Workloads.Api;

/// <param name="Registry">Its servers by name, when one registry is asked for.</param>
internal sealed record RegistrySummary(
    string Name,
    string Version,
    DateTimeOffset LastUpdated,
    int ServerCount,
    string Type,
    string Source,
    string? Error,
    JsonObject? Registry);

internal sealed record RegistryList(IEnumerable<RegistrySummary> Registries);

/// <summary>At most one of these. None means the built-in list.</summary>
internal sealed record RegistryLocation(string? Url = null, string? ApiUrl = null, string? LocalPath = null, string? GitUrl = null);

internal sealed record RegistryUpdate(string Type, int ServerCount, IReadOnlyList<string> Skipped);

internal sealed record RegistryServers(IEnumerable<JsonObject> Servers, IEnumerable<JsonObject> RemoteServers);

internal sealed record RegistryServer(bool IsRemote, JsonObject? Server, JsonObject? RemoteServer);

internal static class RegistriesApi
{
    public static void MapRegistriesApi(this RouteGroupBuilder routes)
    {
        routes.MapGet("", async (Catalog catalog, CancellationToken cancellation) =>
            new RegistryList((await catalog.ListAsync(cancellation)).Select(Summary))).WithSummary("List the registries");
        routes.MapGet("{name}", GetAsync).WithSummary("One registry, with its servers");
        routes.MapPut("{name}", SetAsync).WithSummary("Add or replace a registry");
        routes.MapDelete("{name}", RemoveAsync).WithSummary("Remove a registry");
        routes.MapGet("{name}/servers", ServersAsync).WithSummary("List or search a registry's servers");
        routes.MapGet("{name}/servers/{**server}", ServerAsync).WithSummary("One of a registry's servers");
    }

    private static RegistrySummary Summary(RegistryInfo info) =>
        new(info.Name, info.Version, info.SyncedAt, info.ServerCount, info.Source.Type, info.Source.Shown, info.Error, null);

    private static async Task<RegistrySummary> GetAsync(string name, Catalog catalog, CancellationToken cancellation)
    {
        static JsonObject ByName(IEnumerable<JsonObject> entries) =>
            new(entries.DistinctBy(entry => $"{entry["name"]}").Select(entry => KeyValuePair.Create($"{entry["name"]}", (JsonNode?)entry)));

        var servers = await ServersAsync(name, catalog, cancellation);
        return Summary(await catalog.GetAsync(name, cancellation)) with
        {
            Registry = new() { ["servers"] = ByName(servers.Servers), ["remote_servers"] = ByName(servers.RemoteServers) },
        };
    }

    private static async Task<RegistryUpdate> SetAsync(
        string name, Body<RegistryLocation> body, Catalog catalog, CancellationToken cancellation)
    {
        var (url, api, path, git) = body.Value;
        RegistrySource[] sources = [new("url", url ?? ""), new("api", api ?? ""), new("file", path ?? ""), new("git", git ?? "")];
        var source = sources.Where(source => !string.IsNullOrEmpty(source.Location)).ToList() switch
        {
            [] => RegistrySource.BuiltIn,
            [{ Type: "file", Location: not ['/', ..] }] => throw new PloinkyException("local_path must be an absolute path."),
            [var only] => only,
            _ => throw new PloinkyException("Give only one of url, api_url, local_path and git_url."),
        };
        var content = await catalog.SetAsync(name, source, cancellation);
        return new(source.Type, content.Servers.Count, content.Skipped);
    }

    private static async Task<NoContent> RemoveAsync(string name, Catalog catalog, CancellationToken cancellation)
    {
        await catalog.RemoveAsync(name, cancellation);
        return TypedResults.NoContent();
    }

    private static async Task<RegistryServers> ServersAsync(
        string name, Catalog catalog, CancellationToken cancellation, string? search = null)
    {
        var listings = await catalog.QueryAsync(new(name, Text: search), cancellation);
        var byKind = listings.ToLookup(listing => listing.Server.IsRemote, listing => listing.Server.Entry);
        return new(byKind[false], byKind[true]);
    }

    private static async Task<RegistryServer> ServerAsync(string name, string server, Catalog catalog, CancellationToken cancellation)
    {
        var found = await catalog.RequireAsync(Uri.UnescapeDataString(server), name, "", cancellation);
        return found.IsRemote ? new(true, null, found.Entry) : new(false, found.Entry, null);
    }
}
