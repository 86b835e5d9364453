using Ploinky.Core.Configuration;
using Ploinky.Core.Files;

namespace Ploinky.Core.Manifests;

/// <summary>A script that says, by its exit code, whether an agent is well.</summary>
/// <param name="Script">A file in the agent's folder.</param>
/// <param name="FailureThreshold">How many failures in a row count as failing.</param>
/// <param name="SuccessThreshold">How many successes in a row count as passing.</param>
public sealed record Probe(string Script, TimeSpan Interval, TimeSpan Timeout, int FailureThreshold, int SuccessThreshold)
{
    private static readonly TimeSpan Shortest = TimeSpan.FromMilliseconds(10);

    internal static Probe? Read(ConfigNode? probe) => probe?["script"] is not { } script ? null : new(
        script.AsText().Trim() is var name && (name.StartsWith("./", StringComparison.Ordinal) ? name[2..] : name) is var file
            && file is not ("" or "." or "..") && !file.AsSpan().ContainsAny('/', '\\')
            ? file
            : throw script.Error($"must be the name of a file in the agent's folder, not \"{name}\"."),
        Time(probe["interval"]) ?? TimeSpan.FromSeconds(1),
        Time(probe["timeout"]) ?? TimeSpan.FromSeconds(5),
        probe["failureThreshold"]?.AsCount(least: 1) ?? 5,
        probe["successThreshold"]?.AsCount(least: 1) ?? 1);

    private static TimeSpan? Time(ConfigNode? node) => node is null ? null
        : (Duration.Parse(node.AsScalar()) ?? Duration.Parse($"{node.Scalar}s")) is { } time && time >= Shortest ? time
        : throw node.Error($"must be a number of seconds, from 0.01, not {node.Scalar}.");
}
