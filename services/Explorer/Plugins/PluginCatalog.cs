using System.Text.Json.Nodes;
using Ploinky.Core.Files;
using Ploinky.Explorer.Mcp;
using Ploinky.Explorer.Text;

namespace Ploinky.Explorer.Plugins;

/// <summary>Reads every agent's <c>IDE-plugins/*/config.json</c>. It keeps nothing, so a new plugin shows on the next call.</summary>
internal sealed partial class PluginCatalog(PluginHomes homes, ExplorerLimits limits, ILogger<PluginCatalog> logger)
{
    private static readonly string[] UsualLocations = ["document", "chapter", "paragraph", "infoText"];

    /// <summary>The plugins under each location that they name.</summary>
    public JsonObject Collect(CancellationToken cancellation) => ByLocation(ReadAll(homes.All(cancellation), [], cancellation));

    /// <summary>What a host needs besides: each plugin's folder, each agent's files, and why some plugins are left out.</summary>
    public JsonObject Detail(CancellationToken cancellation)
    {
        var (all, problems) = (homes.All(cancellation).ToList(), new JsonArray());
        var plugins = ReadAll(all, problems, cancellation);
        plugins.ForEach(plugin => plugin.Entry["folder"] = plugin.Folder);
        var files = new JsonObject();
        all.ForEach(home => files[home.Name] = new JsonArray([.. PluginFiles.List(home, cancellation).Select(path => (JsonNode)path)]));
        return new() { ["locations"] = ByLocation(plugins), ["files"] = files, ["problems"] = problems };
    }

    private static JsonObject ByLocation(List<Plugin> plugins)
    {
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

    private List<Plugin> ReadAll(IEnumerable<Named> all, JsonArray problems, CancellationToken cancellation) =>
    [
        .. all.SelectMany(home => home.Folders(cancellation).Select(folder => Read(home.Name, folder, problems)))
            .OfType<Plugin>()
            .OrderBy(plugin => plugin.Component.ToLowerInvariant(), StringComparer.Ordinal),
    ];

    private Plugin? Read(string agent, Named folder, JsonArray problems)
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
            return new(component, folder.Name, [.. locations.Distinct()], entry);
        }
        catch (Exception e) when (Toolbox.IsExpected(e))
        {
            LogSkipped(folder.Name, agent, e.Message);
            problems.Add((JsonNode)$"The plugin {folder.Name} of {agent} is left out: {e.Message}");
            return null;
        }
    }

    [LoggerMessage(LogLevel.Warning, "The plugin {Plugin} of {Agent} is left out: {Reason}")]
    private partial void LogSkipped(string plugin, string agent, string reason);

    private sealed record Plugin(string Component, string Folder, string[] Locations, JsonObject Entry);
}
