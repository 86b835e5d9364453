using System.Text.Json.Nodes;

namespace Ploinky.Cluster;

/// <summary>
/// Tells whether an object is as wanted. The API server adds defaults, so only what was asked for is compared. A hash of the whole
/// request shows what is no longer asked for.
/// </summary>
internal static class Drift
{
    private const string HashAnnotation = "ploinky.dev/applied";

    /// <returns>What to write, or null if there is no need.</returns>
    public static JsonObject? Mend(JsonObject wanted, JsonObject? live)
    {
        var next = wanted.DeepClone().AsObject();
        var metadata = next["metadata"]!;
        (metadata["annotations"] ??= new JsonObject())[HashAnnotation] = Metadata.Hash(wanted.ToJsonString());
        if (live is null)
        {
            return next;
        }

        // A list's items do not repeat their kind.
        if (next.All(member => member.Key is "apiVersion" or "kind" || Holds(live[member.Key], member.Value)))
        {
            return null;
        }

        metadata["resourceVersion"] = live.ResourceVersion;
        foreach (var others in (string[])["labels", "annotations", "finalizers"])
        {
            if (live["metadata"]![others] is { } theirs)
            {
                metadata[others] = TemplatePatch.Merge(theirs, metadata[others]);
            }
        }

        return next;
    }

    private static bool Holds(JsonNode? live, JsonNode? wanted) => wanted switch
    {
        null => true,

        // The server rewrites quantities, 0.5 as 500m, and leaves out what is empty, false or 0.
        JsonObject members => members.All(member =>
            member.Key is "limits" or "requests" or "sizeLimit" || Holds((live as JsonObject)?[member.Key], member.Value)),
        JsonArray items => items.Count == ((live as JsonArray)?.Count ?? 0) && items.Index().All(one => Holds(live![one.Index], one.Item)),
        _ => live is null ? wanted.ToJsonString() is "\"\"" or "false" or "0" : JsonNode.DeepEquals(live, wanted),
    };
}
