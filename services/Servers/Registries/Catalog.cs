using Ploinky.Core;
using Ploinky.Core.Names;
using Ploinky.Core.Workspaces;
using Ploinky.ServiceDefaults.Storage;

namespace Ploinky.Servers.Registries;

/// <summary>The servers that can be run by name. The registry named "default" is Ploinky's own list until the user sets another.</summary>
/// <remarks>The store is opened on first use, since many workspaces never ask.</remarks>
internal sealed class Catalog(Workspace workspace, Func<string, string?> settings, TimeProvider time) : IAsyncDisposable
{
    public const string Default = "default";

    private readonly Lazy<Database> _database = new(() => new("registry", workspace, settings("ConnectionStrings:ploinky")));
    private Task? _migration;

    private CatalogStore Store => new(_database.Value);

    public async Task<List<RegistryInfo>> ListAsync(CancellationToken cancellation)
    {
        await MigrateAsync();
        var registries = await Store.ListAsync();
        if (registries.Find(registry => registry.Name == Default) is not { } first
            || (first.Source.Type == RegistrySource.BuiltIn.Type && first.Source != RegistrySource.BuiltIn))
        {
            await SetAsync(Default, RegistrySource.BuiltIn, cancellation);
        }
        else if (!await SyncAsync(registries.Where(IsEditedFile), cancellation))
        {
            return registries;
        }

        return await Store.ListAsync();
    }

    public async Task<RegistryInfo> GetAsync(string name, CancellationToken cancellation) =>
        await ListAsync(cancellation) is var all && all.Find(registry => registry.Name == name) is { } found
            ? found
            : throw new UnknownNameException("registry", name, all.Select(registry => registry.Name));

    /// <summary>Adds or replaces a registry. One that cannot be fetched changes nothing.</summary>
    public async Task<RegistryContent> SetAsync(string name, RegistrySource source, CancellationToken cancellation)
    {
        var content = EnabledAgent.IsValidName(name)
            ? await source.FetchAsync(settings, cancellation)
            : throw new PloinkyException($"'{name}' cannot name a registry: {EnabledAgent.NameRule}.");
        await MigrateAsync();
        await Store.ReplaceAsync(name, source, content, time.GetUtcNow());
        return content;
    }

    /// <summary>Removing the default registry brings back the built-in one.</summary>
    public async Task RemoveAsync(string name, CancellationToken cancellation) =>
        await Store.RemoveAsync((await GetAsync(name, cancellation)).Name);

    /// <summary>Fetches again each registry that is at least this old. One that fails keeps its content and gets an error.</summary>
    public async Task SyncAsync(TimeSpan age, CancellationToken cancellation) =>
        await SyncAsync((await ListAsync(cancellation)).Where(registry => time.GetUtcNow() - registry.SyncedAt >= age), cancellation);

    public async Task<List<StoredListing>> QueryAsync(ServerQuery query, CancellationToken cancellation)
    {
        await GetAsync(query.Registry ?? Default, cancellation);
        return await Store.QueryAsync(query);
    }

    /// <summary>The first registry that has the name decides. A short name that several publishers use there is not guessed at.</summary>
    public async Task<ListedServer?> FindAsync(string name, string? registry, CancellationToken cancellation)
    {
        var found = await QueryAsync(new(registry, name), cancellation);
        var first = found.GroupBy(listing => listing.Registry).MinBy(same => same.Key == Default ? "" : same.Key, StringComparer.Ordinal);
        var servers = first?.Select(listing => listing.Server).Reverse().DistinctBy(server => server.FullName).ToList() ?? [];
        return servers.Count <= 1 ? servers.FirstOrDefault() : throw new PloinkyException(
            $"Several servers are named '{name}'. Give the full name: {string.Join(", ", servers.Select(server => server.FullName))}.");
    }

    public async Task<ListedServer> RequireAsync(string name, string? registry, string advice, CancellationToken cancellation) =>
        await FindAsync(name, registry, cancellation)
        ?? throw new UnknownNameException("server in the registry", name, await Store.NamesAsync(), advice);

    public ValueTask DisposeAsync() => _database.IsValueCreated ? _database.Value.DisposeAsync() : ValueTask.CompletedTask;

    private static bool IsEditedFile(RegistryInfo registry) => registry.Source.Type == "file"
        && File.GetLastWriteTimeUtc(registry.Source.Location) >= registry.SyncedAt.UtcDateTime.AddMilliseconds(-20);

    private Task MigrateAsync()
    {
        lock (_database)
        {
            return _migration is { IsFaulted: false } ? _migration : _migration = _database.Value.MigrateAsync(typeof(Catalog).Assembly);
        }
    }

    /// <returns>Whether there were any.</returns>
    private async Task<bool> SyncAsync(IEnumerable<RegistryInfo> registries, CancellationToken cancellation)
    {
        var any = false;
        foreach (var registry in registries)
        {
            try
            {
                any = true;
                await SetAsync(registry.Name, registry.Source, cancellation);
            }
            catch (PloinkyException e)
            {
                await Store.NoteFailureAsync(registry.Name, e.Message);
            }
        }

        return any;
    }
}
