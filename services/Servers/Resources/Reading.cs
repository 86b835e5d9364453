using System.Text.Json.Nodes;
using Ploinky.Core.Files;
using Ploinky.Workflows.Servers;

namespace Ploinky.Servers.Resources;

internal static class Reading
{
    public static string NameOf(this ConfigNode resource) => VirtualServerReader.NameOf(resource).AsScalar();

    /// <summary>Older resources have the name itself where newer ones have an object.</summary>
    public static string AsReference(this ConfigNode node) => (node.Scalar is null ? node.Required("name") : node).AsScalar();

    public static string OneOf(this ConfigNode node, params string[] words) => words.Contains(node.AsText())
        ? node.AsText()
        : throw node.Error(
            $"must be {string.Join(", ", words[..^1])}{(words.Length > 1 ? " or " : "")}{words[^1]}, not \"{node.Scalar}\".");

    public static IReadOnlyList<ConfigNode> ItemsOf(this ConfigNode? owner, string name) => owner?[name]?.Items ?? [];

    /// <summary>Only its outline is checked here. The cluster judges the rest.</summary>
    public static JsonNode? PodTemplate(this ConfigNode spec)
    {
        var template = spec["podTemplateSpec"]?.Only("metadata", "spec");
        _ = (template?["metadata"]?["labels"]?.Members, template?["spec"].ItemsOf("containers").Select(AsReference).ToList());
        return template?.ToJson();
    }

    public static JsonArray ToJsonArray(this IEnumerable<JsonNode?> items) => new([.. items]);

    public static JsonArray ToJsonArray(this IEnumerable<string> items) => new([.. items.Select(item => JsonValue.Create(item))]);

    /// <summary>The same object, without its members that are null or have nothing in them.</summary>
    public static JsonObject Trimmed(this JsonObject json)
    {
        json.Where(member => member.Value is null or JsonArray { Count: 0 } or JsonObject { Count: 0 }).ToList()
            .ForEach(member => json.Remove(member.Key));
        return json;
    }
}
