using Ploinky.Core.Files;

namespace Ploinky.Core.Servers;

/// <summary>A RunConfig's <c>middleware_configs</c>, in which ToolHive repeats what the other members ask for.</summary>
internal static class Middleware
{
    /// <summary>The first entry that asks for a protection which nothing here gives.</summary>
    public static ConfigNode? FirstUnenforced(ConfigNode runConfig) =>
        runConfig["middleware_configs"]?.Items.FirstOrDefault(entry => entry.Required("type").AsText() switch
        {
            "tool-filter" or "tool-call-filter" or "authorization" or "audit" => false,

            // The Router does these for every server, and the last is only ToolHive's count of its users.
            "mcp-parser" or "recovery" or "telemetry" or "usagemetrics" => false,
            "auth" => entry["parameters"]?["oidc_config"] is not null,
            "header-forward" => runConfig["header_forward"] is null,
            _ => true,
        });
}
