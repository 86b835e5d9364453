using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Mvc;
using Ploinky.Core;
using Ploinky.Core.Names;
using Ploinky.Servers.Registries;

namespace Ploinky.Workloads.Api;

/// <summary>The workspace's registries as one, through the read side of the MCP Registry API.</summary>
internal static class PublicRegistry
{
    private const int LargestPage = 100;

    public static void MapPublicRegistry(this RouteGroupBuilder routes)
    {
        routes.MapGet("", ListAsync).WithSummary("A page of servers");
        routes.MapGet("{name}/versions", async (string name, Catalog catalog, CancellationToken cancellation) =>
            Page(await VersionsAsync(name, null, catalog, cancellation), next: null)).WithSummary("A server's versions");
        routes.MapGet("{name}/versions/{version}", async (string name, string version, Catalog catalog, CancellationToken cancellation) =>
            Item((await VersionsAsync(name, version, catalog, cancellation))[0])).WithSummary("One version of a server, or \"latest\"");
    }

    private static async Task<JsonObject> ListAsync(
        Catalog catalog,
        CancellationToken cancellation,
        int limit = 30,
        string? cursor = null,
        string? search = null,
        string? version = null,
        [FromQuery(Name = "updated_since")] DateTimeOffset? updatedSince = null)
    {
        (string, string)? after = cursor?.Split(':', 2) switch
        {
            null or [""] => null,
            [var name, var last] => (name, last),
            _ => throw new PloinkyException("cursor must be the nextCursor of an earlier page."),
        };
        limit = Math.Clamp(limit, 1, LargestPage);
        var query = new ServerQuery(null, null, version is "" ? null : version, search, updatedSince, after, limit + 1);
        var found = await catalog.QueryAsync(query, cancellation);
        var end = found.Count > limit ? found[limit - 1].Server : null;
        return Page(found.Take(limit), end is null ? null : $"{end.FullName}:{end.Version}");
    }

    private static async Task<List<StoredListing>> VersionsAsync(
        string name, string? version, Catalog catalog, CancellationToken cancellation)
    {
        name = Uri.UnescapeDataString(name);
        return await catalog.QueryAsync(new(Name: name, Version: version), cancellation) is { Count: > 0 } found
            ? found
            : throw new UnknownNameException("server", version is null ? name : $"{name}@{version}", []);
    }

    private static JsonObject Page(IEnumerable<StoredListing> listings, string? next)
    {
        JsonArray servers = [.. listings.DistinctBy(listing => (listing.Server.FullName, listing.Server.Version)).Select(Item)];
        var metadata = new JsonObject { ["count"] = servers.Count };
        if (next is not null)
        {
            metadata["nextCursor"] = next;
        }

        return new() { ["servers"] = servers, ["metadata"] = metadata };
    }

    private static JsonObject Item(StoredListing listing) => new()
    {
        ["server"] = listing.Server.ServerJson,
        ["_meta"] = new JsonObject
        {
            [RegistryFormats.OfficialMeta] = new JsonObject
            {
                ["status"] = "active",
                ["publishedAt"] = listing.UpdatedAt.UtcDateTime,
                ["updatedAt"] = listing.UpdatedAt.UtcDateTime,
                ["isLatest"] = listing.Server.IsLatest,
            },
        },
    };
}
