using Ploinky.Core.Files;

namespace Ploinky.Core.Servers;

/// <summary>A RunConfig's <c>middleware_configs</c>, in which ToolHive repeats what the other members ask for.</summary>
internal static class Middleware
{
    /// <summary>The first entry that asks for a protection which nothing here gives.</summary>
    public static ConfigNode? FirstUnenforced(ConfigNode runConfig) =>
        runConfig["middleware_configs"]?.Items.FirstOrDefault(entry => entry.Required("type").AsText() switch
        {
            "tool-filter" or "tool-call-filter" or "authorization" or "audit" or "auth" or "tokenexchange" => false,

            // The Router does these for every server, and the last is only ToolHive's count of its users.
            "mcp-parser" or "recovery" or "telemetry" or "usagemetrics" => false,
            "header-forward" => runConfig["header_forward"] is null,
            _ => true,
        });

    /// <summary>A setting that may be a member of the RunConfig, a parameter of entries of this type, or both.</summary>
    /// <exception cref="InputException">Two of them disagree.</exception>
    public static ConfigNode? Setting<T>(ConfigNode runConfig, string type, string name, Func<ConfigNode, T> read)
    {
        var entries = runConfig["middleware_configs"]?.Items.Where(entry => entry.Required("type").AsText() == type) ?? [];
        var given = entries.Select(entry => entry["parameters"]?[name]).Prepend(runConfig[name])
            .OfType<ConfigNode>().Where(node => node.Members.Count > 0).DistinctBy(read).ToList();
        return given is [var first, var second, ..]
            ? throw second.Error($"differs from {first.Path}. Keep one of them.")
            : given.FirstOrDefault();
    }
}
