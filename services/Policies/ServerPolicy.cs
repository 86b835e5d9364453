using System.Text.Json.Nodes;
using Ploinky.Core.Files;

namespace Ploinky.Policies;

/// <summary>The part of a RunConfig that the Router enforces. ToolHive writes each piece twice: as a member, and as middleware.</summary>
public static class ServerPolicy
{
    private static readonly string[] Members = ["tools_filter", "tools_override", "authz_config", "audit_config"];

    /// <summary>What goes on the route table: a list of layers. Null if the RunConfig asks for nothing.</summary>
    /// <exception cref="InputException">What it asks for is not valid.</exception>
    public static string? Extract(ConfigNode runConfig)
    {
        List<string> layers = [];
        foreach (var layer in LayersIn(runConfig.WithoutRepeats()).Where(layer => layer.Any(part => part is not null)))
        {
            _ = RulesOf(layer);
            layers.Add(new JsonObject(Members.Zip(layer, (name, part) => KeyValuePair.Create(name, part?.ToJson()))).ToJsonString());
        }

        return layers.Count == 0 ? null : $"[{string.Join(',', layers.Distinct())}]";
    }

    /// <summary>Reads what <see cref="Extract"/> wrote.</summary>
    public static Rules Read(string extract) => ConfigFile.Parse(extract, "RunConfig").Items
        .Aggregate(Rules.None, (rules, layer) => rules.And(RulesOf([.. Members.Select(name => layer[name])])));

    /// <summary>Each layer has its parts in the order of <see cref="Members"/>.</summary>
    private static IEnumerable<ConfigNode?[]> LayersIn(ConfigNode root)
    {
        yield return [Filled(root["tools_filter"]), Filled(root["tools_override"]), null, null];
        yield return [null, null, Filled(Inline(root, "authz_config", "authz_config_path")), null];
        yield return [null, null, null, Inline(root, "audit_config", "audit_config_path")];
        foreach (var middleware in root["middleware_configs"]?.Items ?? [])
        {
            ConfigNode Given() => middleware.Required("parameters").WithoutRepeats();
            ConfigNode? Tools(string name) => Filled(Given().Only("filter_tools", "tools_override")[name]);
            yield return middleware.Required("type").AsText() switch
            {
                "tool-filter" or "tool-call-filter" => [Tools("filter_tools"), Tools("tools_override"), null, null],
                "authorization" => [null, null, Inline(Given(), "config_data", "config_path") ?? Given().Required("config_data"), null],
                "audit" => [null, null, null, Inline(Given(), "config_data", "config_path") ?? ConfigFile.Parse("{}", root.File)],
                _ => [],
            };
        }
    }

    private static Rules RulesOf(ConfigNode?[] layer) => new()
    {
        Tools = ToolView.Read(layer[0], layer[1]),
        Authorization = layer[2] is { } authorization ? [CedarConfig.Read(authorization)] : [],
        Audit = layer[3] is { } audit && AuditConfig.Read(audit) is { } config ? [config] : [],
    };

    private static ConfigNode? Filled(ConfigNode? node) => node?.IsEmpty() == false ? node : null;

    private static ConfigNode? Inline(ConfigNode owner, string content, string path) => owner[content]
        ?? (owner[path] is { } named ? throw named.Error($"names a file. Put the file's content in \"{content}\" instead.") : null);
}
