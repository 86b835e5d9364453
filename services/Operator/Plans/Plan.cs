using System.Text.Json.Nodes;
using Ploinky.Cluster;
using Ploinky.Operator.Reconciling;

namespace Ploinky.Operator.Plans;

/// <summary>What a resource comes to.</summary>
/// <param name="Parts">In the order in which they are to be made.</param>
/// <param name="Judge">Given those parts as the cluster has them.</param>
internal sealed record Plan(IReadOnlyList<Part> Parts, Func<IReadOnlyList<Part>, Outcome> Judge)
{
    /// <summary>For a resource that only others make use of.</summary>
    public static Plan Valid(JsonObject details) => new([], _ => new(Phase.Ready, "It is valid.") { Details = details });

    /// <summary>For a resource that is ready once each of its Deployments and StatefulSets has a ready pod.</summary>
    public static Plan Serving(IReadOnlyList<Part> parts, string url) => new(parts, live =>
    {
        var controllers = live.Where(part => part.Kind.Group == "apps").ToList();
        var outcome = controllers.Exists(part => (int?)part.Json["spec"]!["replicas"] == 0) ? new(Phase.Stopped, "It is scaled to zero.")
            : controllers.Find(part => ReadyPods(part) == 0) is { } waiting
                ? new(Phase.Pending, $"The {waiting.Kind.Name} {waiting.Name} has no ready pod yet.")
                : new Outcome(Phase.Ready, "It is serving.");
        return outcome with { Details = new() { ["url"] = url, ["readyReplicas"] = ReadyPods(controllers[^1]) } };
    });

    private static int ReadyPods(Part controller) => (int?)controller.Json["status"]?["readyReplicas"] ?? 0;
}
