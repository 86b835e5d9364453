using System.Globalization;
using System.Text.Json.Nodes;

namespace Ploinky.Operator.Reconciling;

internal enum Phase
{
    Pending,
    Ready,

    /// <summary>It serves, without some of its members.</summary>
    Degraded,
    Failed,
    Stopped,
    Terminating,
}

/// <summary>How a resource is doing.</summary>
internal sealed record Outcome(Phase Phase, string Message)
{
    private const int LongestMessage = 2000;

    /// <summary>The members of the status that its kind adds.</summary>
    public JsonObject Details { get; init; } = [];

    /// <summary>Equal to the resource's present status if nothing has changed.</summary>
    public JsonObject ToStatus(JsonObject resource, DateTimeOffset now)
    {
        var (generation, before) = ((long?)resource["metadata"]!["generation"], resource["status"] as JsonObject);
        var isReady = Phase is Phase.Ready or Phase.Degraded ? "True" : "False";
        var same = (before?["conditions"] as JsonArray)?.FirstOrDefault(one => $"{one?["type"]} {one?["status"]}" == $"Ready {isReady}");
        var message = Message.Length > LongestMessage ? $"{Message[..LongestMessage]}…" : Message;

        var status = Details.DeepClone().AsObject();
        (status["phase"], status["message"], status["observedGeneration"]) = ($"{Phase}", message, generation);
        status["conditions"] = new JsonArray(new JsonObject
        {
            ["type"] = "Ready",
            ["status"] = isReady,
            ["reason"] = $"{Phase}",
            ["message"] = message,
            ["observedGeneration"] = generation,
            ["lastTransitionTime"] =
                (string?)same?["lastTransitionTime"] ?? now.ToString("yyyy-MM-ddTHH:mm:ssZ", CultureInfo.InvariantCulture),
        });

        // After a faulty edit the earlier pods still answer there.
        if (Phase == Phase.Failed && before?["url"] is { } url)
        {
            status["url"] = url.DeepClone();
        }

        return status;
    }
}
