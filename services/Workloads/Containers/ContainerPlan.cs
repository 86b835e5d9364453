using Ploinky.Core.Manifests;
using Ploinky.Core.Workloads;

namespace Ploinky.Workloads.Containers;

/// <summary>A container to create, in Ploinky's terms.</summary>
internal sealed record ContainerPlan(
    string Name,
    string Image,
    IReadOnlyList<string> Command,
    string WorkingDirectory,
    IReadOnlyDictionary<string, string> Environment,
    IReadOnlyList<Mount> Mounts,
    IReadOnlyList<PortMapping> Ports,
    IReadOnlyDictionary<string, string> Labels,
    string? Network)
{
    /// <summary>Its standard input is open, and its output, which holds the tools' results, is not logged by the engine.</summary>
    public bool IsAttached { get; init; }

    public bool IsPrivileged { get; init; }

    public ResourceLimits Limits { get; init; } = new();
}

internal sealed record ContainerSummary(string Id, bool IsRunning, IDictionary<string, string> Labels);

/// <param name="Architecture">As engines name it: amd64 or arm64.</param>
internal sealed record ImageSummary(string Id, string Architecture, IReadOnlyList<string> Entrypoint, IReadOnlyList<string> Arguments);

/// <summary>The labels by which Ploinky knows its containers.</summary>
internal static class Labels
{
    public const string Workspace = "dev.ploinky.workspace";
    public const string Workload = "dev.ploinky.workload";
    public const string Fingerprint = "dev.ploinky.fingerprint";
}
