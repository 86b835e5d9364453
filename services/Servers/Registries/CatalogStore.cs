using System.Text.Json.Nodes;
using Dapper;
using Ploinky.ServiceDefaults.Storage;

namespace Ploinky.Servers.Registries;

/// <param name="Error">Why the last attempt to fetch it failed. What was fetched before is still there.</param>
internal sealed record RegistryInfo(
    string Name, RegistrySource Source, string Version, DateTimeOffset SyncedAt, int ServerCount, string? Error);

internal sealed record StoredListing(string Registry, ListedServer Server, DateTimeOffset UpdatedAt);

/// <summary>Which servers to read. Every part is optional.</summary>
/// <param name="Name">A short or a full name.</param>
/// <param name="Version">An exact one, or "latest".</param>
/// <param name="Text">Looked for in the name, description, tags and tools.</param>
/// <param name="After">The full name and version that the previous page ended with.</param>
internal sealed record ServerQuery(
    string? Registry = null,
    string? Name = null,
    string? Version = "latest",
    string? Text = null,
    DateTimeOffset? UpdatedSince = null,
    (string Name, string Version)? After = null,
    int Limit = int.MaxValue);

/// <summary>The registries' content in the store, which is what makes them work offline.</summary>
internal sealed class CatalogStore(Database database)
{
    public async Task<List<RegistryInfo>> ListAsync()
    {
        await using var connection = await database.OpenAsync();
        var rows = await connection.QueryAsync<(string Name, string Type, string Source, string Version, long At, string? Error, int N)>(
            """
            SELECT name, type, source, version, synced_at, error,
                   (SELECT COUNT(*) FROM registry_servers WHERE registry = registry_sources.name AND is_latest = 1)
            FROM registry_sources ORDER BY name <> 'default', name
            """);
        return [.. rows.Select(r => new RegistryInfo(r.Name, new(r.Type, r.Source), r.Version, Time(r.At), r.N, r.Error))];
    }

    /// <summary>In order of full name and version, and among equals the default registry's first.</summary>
    public async Task<List<StoredListing>> QueryAsync(ServerQuery query)
    {
        string?[] conditions =
        [
            "updated_at > @since",
            query.Registry is null ? null : "registry = @Registry",
            query.Name is null ? null : "(name = @Name OR full_name = @Name)",
            query.Version switch { null => null, "latest" => "is_latest = 1", _ => "version = @Version" },
            query.Text is null or "" ? null : "REPLACE(words, @text, '') <> words",
            query.After is null ? null : "(full_name, version) > (@afterName, @afterVersion)",
        ];
        await using var connection = await database.OpenAsync();
        var rows = await connection.QueryAsync<(string Registry, string Name, int Latest, long At, string Entry, string Server)>(
            $"""
            SELECT registry, name, is_latest, updated_at, entry, server FROM registry_servers
            WHERE {string.Join(" AND ", conditions.OfType<string>())}
            ORDER BY full_name, version, registry <> 'default', registry LIMIT @Limit
            """,
            new
            {
                query.Registry,
                query.Name,
                query.Version,
                query.Limit,
                text = query.Text?.ToLowerInvariant(),
                since = query.UpdatedSince?.ToUnixTimeMilliseconds() ?? -1,
                afterName = query.After?.Name,
                afterVersion = query.After?.Version,
            });
        return [.. rows.Select(r => new StoredListing(r.Registry, new(r.Name, Json(r.Entry), Json(r.Server), r.Latest == 1), Time(r.At)))];
    }

    public async Task<IEnumerable<string>> NamesAsync()
    {
        await using var connection = await database.OpenAsync();
        return await connection.QueryAsync<string>("SELECT DISTINCT name FROM registry_servers");
    }

    /// <summary>Replaces a registry in one step. A server that has not changed keeps its time, for those who ask what is new.</summary>
    public async Task ReplaceAsync(string registry, RegistrySource source, RegistryContent content, DateTimeOffset now)
    {
        await using var connection = await database.OpenAsync();
        await using var transaction = await connection.BeginTransactionAsync();
        var at = now.ToUnixTimeMilliseconds();
        await connection.ExecuteAsync(
            """
            INSERT INTO registry_sources VALUES (@registry, @Type, @Location, @Version, @at, NULL)
            ON CONFLICT (name) DO UPDATE SET type = @Type, source = @Location, version = @Version, synced_at = @at, error = NULL
            """,
            new { registry, source.Type, source.Location, content.Version, at },
            transaction);
        var before = (await connection.QueryAsync<(string Server, long At)>(
            "DELETE FROM registry_servers WHERE registry = @registry RETURNING server, updated_at", new { registry }, transaction))
            .ToDictionary();
        await connection.ExecuteAsync(
            "INSERT INTO registry_servers VALUES (@registry, @FullName, @Version, @Name, @latest, @updated, @words, @entry, @json)",
            from server in content.Servers.DistinctBy(server => (server.FullName, server.Version))
            let json = server.ServerJson.ToJsonString()
            select new
            {
                registry,
                server.FullName,
                server.Version,
                server.Name,
                latest = server.IsLatest ? 1 : 0,
                updated = before.GetValueOrDefault(json, at),
                words = Words(server.Entry),
                entry = server.Entry.ToJsonString(),
                json,
            },
            transaction);
        await transaction.CommitAsync();
    }

    public Task NoteFailureAsync(string registry, string error) =>
        ExecuteAsync("UPDATE registry_sources SET error = @error WHERE name = @registry", new { registry, error });

    public Task RemoveAsync(string registry) => ExecuteAsync("DELETE FROM registry_sources WHERE name = @registry", new { registry });

    private static string Words(JsonObject entry)
    {
        string[] searched = ["name", "title", "description", "tags", "tools"];
        var words = searched.SelectMany(key => entry[key] as JsonArray ?? [entry[key]?.DeepClone()]);
        return string.Join('\n', words).ToLowerInvariant().Replace('\0', ' ');
    }

    private static JsonObject Json(string text) => JsonNode.Parse(text)!.AsObject();

    private static DateTimeOffset Time(long milliseconds) => DateTimeOffset.FromUnixTimeMilliseconds(milliseconds);

    private async Task ExecuteAsync(string sql, object parameters)
    {
        await using var connection = await database.OpenAsync();
        await connection.ExecuteAsync(sql, parameters);
    }
}
