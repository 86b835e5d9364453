using System.Text.Json.Nodes;

namespace Ploinky.Cluster;

/// <summary>Lays a user's <c>podTemplateSpec</c> over ours, as a strategic merge does.</summary>
public static class TemplatePatch
{
    /// <summary>The lists that are merged item by item, with what identifies an item. Any other is replaced.</summary>
    private static readonly Dictionary<string, string> ListKeys = new()
    {
        ["containers"] = "name",
        ["initContainers"] = "name",
        ["env"] = "name",
        ["volumes"] = "name",
        ["imagePullSecrets"] = "name",
        ["volumeMounts"] = "mountPath",
        ["ports"] = "containerPort",
        ["hostAliases"] = "ip",
    };

    /// <summary>The labels by which the Service and the network policy find the pods stay ours.</summary>
    public static Part Patched(this Part controller, JsonNode? patch)
    {
        var spec = controller.Json["spec"]!;
        var ours = new JsonObject { ["metadata"] = new JsonObject { ["labels"] = spec["selector"]!["matchLabels"]!.DeepClone() } };
        spec["template"] = Merge(Merge(spec["template"], patch), ours);
        return controller;
    }

    /// <summary>A new tree. A member that is null in the patch is removed.</summary>
    public static JsonNode? Merge(JsonNode? original, JsonNode? patch, string listName = "") => (original, patch) switch
    {
        (JsonObject members, JsonObject changes) => new JsonObject(
            from name in members.Select(member => member.Key).Union(changes.Select(change => change.Key))
            where changes[name] is not null || !changes.ContainsKey(name)
            select KeyValuePair.Create(name, Merge(members[name], changes[name], name))),
        (JsonArray items, JsonArray changes) when ListKeys.TryGetValue(listName, out var key) => new JsonArray([
            .. items.Concat(changes).GroupBy(item => (item as JsonObject)?[key]?.ToJsonString())
                .Select(same => same.Aggregate(default(JsonNode), (merged, item) => Merge(merged, item))),
        ]),
        _ => (patch ?? original)?.DeepClone(),
    };
}
