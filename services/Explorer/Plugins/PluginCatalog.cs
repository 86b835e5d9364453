using System.Collections.Frozen;
using System.Text.Json.Nodes;
using Ploinky.Core.Disk;
using Ploinky.Core.Files;
using Ploinky.Explorer.Mcp;
using Ploinky.Explorer.Paths;
using Ploinky.Explorer.Text;

namespace Ploinky.Explorer.Plugins;

/// <summary>Finds every agent's <c>IDE-plugins/*/config.json</c>. It keeps nothing, so a new plugin shows on the next call.</summary>
internal sealed partial class PluginCatalog(Roots roots, ExplorerLimits limits, ILogger<PluginCatalog> logger)
{
    private const string PluginsFolder = "IDE-plugins";

    private static readonly string[] UsualLocations = ["document", "chapter", "paragraph", "infoText"];

    private static readonly FrozenSet<string> NeverAgents =
    [
        ".git", ".hg", ".svn", ".idea", ".vscode", "node_modules", "dist", "build", "out",
        ".turbo", ".parcel-cache", ".cache", ".mcp-cache", "coverage", "tmp",
    ];

    /// <summary>The plugins under each location that they name.</summary>
    public JsonObject Collect(CancellationToken cancellation)
    {
        var plugins = Candidates(cancellation)
            .Select(agent => (agent.Name, agent.Roots, Folder: FolderAt(agent.Roots, Path.Join(agent.Place.Path, PluginsFolder))))
            .Where(agent => agent.Folder is not null)
            .DistinctBy(agent => agent.Name)
            .SelectMany(agent => Folders(agent.Roots, agent.Folder, cancellation).Select(plugin => Read(agent.Name, plugin)))
            .OfType<Plugin>()
            .OrderBy(plugin => plugin.Component.ToLowerInvariant(), StringComparer.Ordinal);

        var catalog = new JsonObject(UsualLocations.Select(location => KeyValuePair.Create<string, JsonNode?>(location, new JsonArray())));
        foreach (var plugin in plugins)
        {
            foreach (var location in plugin.Locations)
            {
                (catalog[location] ??= new JsonArray()).AsArray().Add(plugin.Entry.DeepClone());
            }
        }

        return catalog;
    }

    /// <summary>The first root and its children, then each repo and its children.</summary>
    private IEnumerable<Named> Candidates(CancellationToken cancellation)
    {
        var repos =
            from repo in roots.Repos()
            let place = FolderAt(repo.Roots, "/")
            where place is not null
            select new Named(repo.Name, repo.Roots, place);
        Named[] tops =
        [
            new(Path.GetFileName(roots.All[0]), roots, roots.Resolve("/")),
            .. Folders(roots, FolderAt(roots, ".ploinky/repos"), cancellation).Concat(repos)
                .Where(repo => !NeverAgents.Contains(repo.Name))
                .DistinctBy(repo => repo.Place.Path)
                .OrderBy(repo => repo.Name, StringComparer.Ordinal),
        ];
        return tops.SelectMany(
            top => Folders(top.Roots, top.Place, cancellation).Where(child => !NeverAgents.Contains(child.Name)).Prepend(top));
    }

    private static IEnumerable<Named> Folders(Roots within, Place? parent, CancellationToken cancellation) =>
        from child in parent?.TryList(cancellation) ?? []
        let place = child.Kind == EntryKind.Link ? FolderAt(within, child.Place.Path) : child.IsFolder ? child.Place : null
        where place is not null
        select new Named(child.Name, within, place);

    private static Place? FolderAt(Roots within, string path)
    {
        try
        {
            return within.Resolve(path) is var place && place.Find()?.Kind == EntryKind.Directory ? place : null;
        }
        catch (Exception e) when (Toolbox.IsExpected(e))
        {
            return null;
        }
    }

    private Plugin? Read(string agent, Named folder)
    {
        try
        {
            var file = folder.Roots.Resolve(Path.Join(folder.Place.Path, "config.json"));
            if (file.Find() is null)
            {
                return null;
            }

            var config = ConfigFile.Parse(TextFile.Decode(file.ReadBytes(limits.ConfigFile).Span, file.Path).Normalized(), file.Path);
            var locations = config.Required("location").OneOrMany().Select(location => location.AsText().Trim())
                .Where(name => name.Length > 0);
            var component = config["component"]?.AsText() ?? folder.Name;
            var entry = config.ToJson()!.AsObject();
            entry.Remove("location");
            entry["component"] = component;
            entry["agent"] = agent;
            return new(component, [.. locations.Distinct()], entry);
        }
        catch (Exception e) when (Toolbox.IsExpected(e))
        {
            LogSkipped(folder.Name, agent, e.Message);
            return null;
        }
    }

    [LoggerMessage(LogLevel.Warning, "The plugin {Plugin} of {Agent} is left out: {Reason}")]
    private partial void LogSkipped(string plugin, string agent, string reason);

    private sealed record Named(string Name, Roots Roots, Place Place);

    private sealed record Plugin(string Component, string[] Locations, JsonObject Entry);
}
