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

    /// <summary>What it keeps, unless it is privileged. Nothing in it can gain more.</summary>
    public IReadOnlyList<string> Capabilities { get; init; } = Core.Servers.Capabilities.OfAgents;

    public ResourceLimits Limits { get; init; } = new();
}

internal sealed record ContainerSummary(string Id, bool IsRunning, IDictionary<string, string> Labels)
{
    /// <summary>It owns a network that others have joined, and so must be removed after them.</summary>
    public bool IsGate => Labels.ContainsKey(Containers.Labels.Gate);
}

/// <param name="Architecture">As engines name it: amd64 or arm64.</param>
internal sealed record ImageSummary(string Id, string Architecture, IReadOnlyList<string> Entrypoint, IReadOnlyList<string> Arguments);

/// <summary>The labels by which Ploinky knows its containers.</summary>
internal static class Labels
{
    public const string Workspace = "dev.ploinky.workspace";
    public const string Workload = "dev.ploinky.workload";
    public const string Gate = "dev.ploinky.gate";
    public const string Fingerprint = "dev.ploinky.fingerprint";
}
