using System.Text.Json;
using Ploinky.Core.Files;
using Ploinky.Policies;
using Ploinky.Workflows.Definitions;

namespace Ploinky.Workflows.Servers;

/// <summary>Reads <c>aggregation</c>.</summary>
internal static class NamingReader
{
    public static Naming Read(ConfigNode node, string space)
    {
        node.Only("conflictResolution", "conflictResolutionConfig", "tools", "excludeAllTools");
        var word = node["conflictResolution"]?.OneOf("prefix", "priority", "manual") ?? "prefix";
        var rule = Enum.Parse<ConflictRule>(word, ignoreCase: true);
        var details = node["conflictResolutionConfig"]?.Only("prefixFormat", "priorityOrder");
        var order = (details?["priorityOrder"]).AsNames();
        Dictionary<string, MemberRule> members = [];
        foreach (var member in node["tools"]?.Items ?? [])
        {
            if (member.Required("workload") is var workload && !members.TryAdd(workload.AsScalar(), ReadMember(member)))
            {
                throw workload.Error($"is \"{workload.Scalar}\" for the second time.");
            }
        }

        var naming = new Naming
        {
            Rule = rule,
            PriorityOrder = rule != ConflictRule.Priority ? []
                : order.Count > 0 ? order
                : throw (details ?? node).Error("needs conflictResolutionConfig.priorityOrder, the workloads in order of priority."),
            Members = members,
            ExcludesAll = node["excludeAllTools"]?.AsFlag() ?? false,
        };
        return details?["prefixFormat"] is { } format ? naming with { PrefixFormat = ReadPrefix(format, space) } : naming;
    }

    private static string ReadPrefix(ConfigNode node, string space)
    {
        var format = node.AsText().Replace("{namespace}", space, StringComparison.Ordinal);
        return format.Replace(Naming.Placeholder, "", StringComparison.Ordinal).All(c => char.IsAsciiLetterOrDigit(c) || "_.-/".Contains(c))
            ? format
            : throw node.Error("may hold only {workload}, {namespace}, letters, digits, '_', '.', '-' and '/'.");
    }

    private static MemberRule ReadMember(ConfigNode node)
    {
        node.Only("workload", "filter", "overrides", "excludeAll");
        Dictionary<string, JsonElement> annotations = [];
        foreach (var (tool, change) in node["overrides"]?.Members ?? new Dictionary<string, ConfigNode>())
        {
            _ = change["name"]?.AsName();
            annotations[tool] = change["annotations"].AsAnnotations();
        }

        return new(ToolView.Read(node["filter"], node["overrides"], "annotations"), annotations, node["excludeAll"]?.AsFlag() ?? false);
    }
}
