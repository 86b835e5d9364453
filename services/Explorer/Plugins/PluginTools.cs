using System.ComponentModel;
using System.Text.Json;
using ModelContextProtocol.Server;

namespace Ploinky.Explorer.Plugins;

internal sealed class PluginTools(PluginCatalog catalog)
{
    [McpServerTool(Name = "collect_ide_plugins", ReadOnly = true)]
    [Description("Returns every agent's IDE plugins as JSON, grouped by where they appear.")]
    public string CollectIdePlugins(
        [Description("Gives {locations, files, problems}, for a host that will load them.")] bool details = false,
        CancellationToken cancellation = default) =>
        JsonSerializer.Serialize(details ? catalog.Detail(cancellation) : catalog.Collect(cancellation), ExplorerJson.Compact.JsonObject);
}
