using System.Text.Json.Serialization;
using Ploinky.Core.Manifests;
using Ploinky.Core.Servers;

namespace Ploinky.Core.Workloads;

/// <summary>Everything needed to run a workload, whatever it was read from and whichever runtime runs it. It holds secrets.</summary>
public sealed record WorkloadSpec
{
    /// <summary>Part of every fingerprint, so that raising it re-creates all containers.</summary>
    public int Version { get; } = 1;

    public required string Name { get; init; }

    public required string Image { get; init; }

    public required string CodePath { get; init; }

    public required string ProjectPath { get; init; }

    /// <summary>As a container sees it. Empty for the image's own.</summary>
    public required string WorkingDirectory { get; init; }

    /// <summary>It came with Ploinky, and so may run on the host without being asked to.</summary>
    public bool IsBundled { get; init; }

    public string? Command { get; init; }

    public IReadOnlyList<string>? Start { get; init; }

    public IReadOnlyList<string>? Entrypoint { get; init; }

    public required IReadOnlyDictionary<string, string> Environment { get; init; }

    /// <summary>Values that are blanked in the workload's log.</summary>
    public required IReadOnlyList<string> Secrets { get; init; }

    public required IReadOnlyList<Mount> Mounts { get; init; }

    public required IReadOnlyList<PortMapping> Ports { get; init; }

    public int? MaxParallelTasks { get; init; }

    public HookSet Hooks { get; init; } = new();

    public HealthChecks Health { get; init; } = new();

    public ResourceLimits Limits { get; init; } = new();

    public bool IsPrivileged { get; init; }

    public bool UsesHostNetwork { get; init; }

    /// <summary>The manifest's <c>cli</c>. It is no part of the fingerprint, since changing it needs no restart.</summary>
    [JsonIgnore]
    public string? Cli { get; init; }

    /// <summary>The workloads that start before this one. No part of the fingerprint either.</summary>
    [JsonIgnore]
    public IReadOnlyList<string> Awaits { get; init; } = [];

    /// <summary>Changes with any file that the workload reads only when it starts.</summary>
    public required string Revision { get; init; }

    /// <summary>Set for a plain MCP server. It has no code or project: both paths are where its host command would run.</summary>
    public ServerSpec? Server { get; init; }

    /// <summary>Set for an agent that something else runs.</summary>
    [JsonIgnore]
    public RemoteAgent? Remote { get; init; }

    public WorkloadKind Kind => Remote?.Kind
        ?? (Server is not null ? WorkloadKind.Mcp : Command is null && Start is null ? WorkloadKind.Tools : WorkloadKind.Server);

    /// <summary>Everything but a remote, stdio or pod's server runs under an agent server, which lets in only the Router.</summary>
    public bool HasAgentServer =>
        Server is null or { Source.Kind: not SourceKind.Remote, Route.Transport: not McpTransport.Stdio, IsInPod: false };
}

/// <param name="Route">With the secrets in its headers.</param>
public sealed record ServerSpec(ServerSource Source, McpRoute Route)
{
    /// <summary>On Kubernetes it is a network policy that keeps others from it.</summary>
    public bool IsInPod { get; init; }

    public int? TargetPort { get; init; }

    public string? BuilderImage { get; init; }

    public IReadOnlyList<string> SystemPackages { get; init; } = [];

    public PermissionProfile Permissions { get; init; } = PermissionProfile.Network;
}

/// <param name="Source">A resolved host path, or the name of one of the engine's volumes.</param>
public sealed record Mount(string Source, string Target, bool ReadOnly)
{
    public bool IsHostPath => Source.StartsWith('/');
}
