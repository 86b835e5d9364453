using Ploinky.Core.Configuration;
using Ploinky.Core.Files;

namespace Ploinky.Policies;

/// <summary>So many calls in so much time, for each caller apart.</summary>
/// <param name="Id">The same for as long as the limit is, so that reloading a policy gives nobody a fresh allowance.</param>
/// <param name="Tools">With none, it counts every call.</param>
/// <param name="Callers">With none, it holds for everyone.</param>
public sealed record RateLimit(string Id, int Calls, TimeSpan Period, IReadOnlySet<string> Tools, IReadOnlySet<string> Callers)
{
    /// <summary>Whether its callers have one allowance between them instead.</summary>
    public bool IsShared { get; init; }

    internal static RateLimit Read(ConfigNode node) => new(
        $"{node.Path} {node.ToJson()!.ToJsonString()}",
        node.Only("calls", "per", "tools", "callers", "shared").Required("calls").AsCount(least: 1),
        node.Required("per").AsDuration() is { Ticks: > 0 } period ? period : throw node.Required("per").Error("must be longer than 0."),
        node["tools"].AsNames(),
        node["callers"].AsNames())
    {
        IsShared = node["shared"]?.AsFlag() ?? false,
    };
}
