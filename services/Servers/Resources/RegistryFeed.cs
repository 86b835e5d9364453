using System.Text;
using System.Text.Json.Nodes;
using Ploinky.Core;
using Ploinky.Core.Files;
using Ploinky.Core.Workspaces;
using Ploinky.Servers.Registries;

namespace Ploinky.Servers.Resources;

/// <summary>Keeps a proxy runner's catalogue filled from an MCPRegistry's sources. One that fails keeps what it had.</summary>
internal sealed class RegistryFeed(
    RegistryConfig config, string folder, Workspace workspace, Func<string, string?> settings, Action<string> warn)
{
    private static readonly TimeSpan Retry = TimeSpan.FromMinutes(1);

    private readonly Dictionary<RegistryConfig.Source, IReadOnlyList<ListedServer>> _fetched = [];
    private readonly string _merged = workspace.StateFile("registry.json");

    /// <summary>Null for a runner that serves no registry.</summary>
    public static RegistryFeed? In(string folder, Workspace workspace, Func<string, string?> settings, Action<string> warn) =>
        Path.Join(folder, RunnerFiles.Registry) is var path && File.Exists(path)
            ? new(RegistryConfig.Parse(File.ReadAllText(path)), folder, workspace, settings, warn)
            : null;

    /// <summary>Returns once every source has been read, and goes on fetching until it is cancelled.</summary>
    /// <exception cref="PloinkyException">A source cannot be read. The pod then fails, and one that has the content stays.</exception>
    public async Task StartAsync(CancellationToken cancellation)
    {
        await Task.WhenAll(config.Sources.Select(source => FetchAsync(source, cancellation)));
        Write();

        // The catalogue reads a file again whenever that changes.
        await using var catalog = new Catalog(workspace, settings, TimeProvider.System);
        await catalog.SetAsync(Catalog.Default, new("file", _merged), cancellation);
        _ = Task.WhenAll(config.Sources.Where(source => source.Origin is not null).Select(source => FollowAsync(source, cancellation)));
    }

    private async Task FollowAsync(RegistryConfig.Source source, CancellationToken cancellation)
    {
        for (var pause = source.Interval; ;)
        {
            await Task.Delay(pause, cancellation);
            try
            {
                await FetchAsync(source, cancellation);
                Write();
                pause = source.Interval;
            }
            catch (Exception e) when (e is PloinkyException or IOException)
            {
                warn($"The source {source.Name} keeps its earlier content. {e.Message}");
                pause = source.Interval < Retry ? source.Interval : Retry;
            }
        }
    }

    private async Task FetchAsync(RegistryConfig.Source source, CancellationToken cancellation)
    {
        var content = await (source.Origin ?? new("file", Path.Join(folder, RunnerFiles.Listed))).FetchAsync(settings, cancellation);
        content.Skipped.ToList().ForEach(warn);
        lock (_fetched)
        {
            _fetched[source] = [.. content.Servers.Where(source.Lists)];
        }
    }

    private void Write()
    {
        lock (_fetched)
        {
            var servers = config.Sources.SelectMany(source => _fetched[source]).DistinctBy(server => (server.FullName, server.Version))
                .Select(server => new JsonObject
                {
                    ["server"] = server.ServerJson.DeepClone(),
                    ["_meta"] = new JsonObject { [RegistryFormats.OfficialMeta] = new JsonObject { ["isLatest"] = server.IsLatest } },
                });
            AtomicFile.Write(_merged, Encoding.UTF8.GetBytes(new JsonObject { ["servers"] = servers.ToJsonArray() }.ToJsonString()));
        }
    }
}
