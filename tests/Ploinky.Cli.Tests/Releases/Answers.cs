using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ploinky.Cli.Tests.Releases;

/// <summary>Compares an answer with a release's. It may have gained members, and a list that was not empty may have gained items.</summary>
internal static class Answers
{
    /// <returns>Where the first loss is, or null if there is none.</returns>
    public static string? Loss(JsonNode? released, JsonNode? now, string at = "$") => (released, now) switch
    {
        // Tools answer with JSON inside a string.
        (JsonObject or JsonArray, JsonValue text) when text.GetValueKind() == JsonValueKind.String && (string)text! is ['{' or '[', ..] =>
            Loss(released, JsonNode.Parse((string)text!), at),
        (JsonObject before, JsonObject after) => before
            .Select(member => after.TryGetPropertyValue(member.Key, out var value)
                ? Loss(member.Value, value, $"{at}.{member.Key}")
                : $"{at}.{member.Key} is gone")
            .FirstOrDefault(loss => loss is not null),
        (JsonArray { Count: > 0 } before, JsonArray after) => LossOfItems(before, after, at),
        _ => JsonNode.DeepEquals(released, now) ? null : $"{at} was {Show(released)} and is {Show(now)}",
    };

    private static string? LossOfItems(JsonArray before, JsonArray after, string at)
    {
        var next = 0;
        foreach (var (index, item) in before.Index())
        {
            var losses = after.Skip(next).Select(candidate => Loss(item, candidate, $"{at}[{index}]")).ToList();
            if (!losses.Contains(null))
            {
                return losses.FirstOrDefault() ?? $"{at}[{index}] is gone";
            }

            next += losses.IndexOf(null) + 1;
        }

        return null;
    }

    private static string Show(JsonNode? node) => node?.ToJsonString() ?? "null";
}
