using Ploinky.Core.Agents;

namespace Ploinky.Core.Manifests;

/// <summary>An agent's <c>manifest.json</c>, with the active profile applied.</summary>
public sealed record Manifest
{
    public const string FileName = "manifest.json";

    public required string Image { get; init; }

    public string? About { get; init; }

    /// <summary>A shell command that runs the agent's own server.</summary>
    public string? Agent { get; init; }

    /// <summary>Arguments for the image's entry point.</summary>
    public IReadOnlyList<string>? Start { get; init; }

    public IReadOnlyList<string>? Entrypoint { get; init; }

    public string? WorkingDirectory { get; init; }

    /// <summary>Manifests with profiles expect to run in their code folder, and older ones in their project folder.</summary>
    public bool HasProfiles => Profiles.Count > 0;

    /// <summary>The names of all its profiles.</summary>
    public IReadOnlyList<string> Profiles { get; init; } = [];

    /// <summary>The shell command that <c>ploinky cli</c> runs.</summary>
    public string? Cli { get; init; }

    public HookSet Hooks { get; init; } = new();

    public HealthChecks Health { get; init; } = new();

    public ResourceLimits Limits { get; init; } = new();

    public bool IsPrivileged { get; init; }

    public bool UsesHostNetwork { get; init; }

    /// <summary>The agents to enable with this one.</summary>
    public IReadOnlyList<AgentRequest> Dependencies { get; init; } = [];

    /// <summary>The git URL of each repo to add with this agent.</summary>
    public IReadOnlyDictionary<string, string> Repos { get; init; } = new Dictionary<string, string>();

    public bool CodeIsWritable { get; init; }

    public IReadOnlyList<VariableRule> Variables { get; init; } = [];

    public IReadOnlyList<PortMapping> Ports { get; init; } = [];

    public IReadOnlyList<Volume> Volumes { get; init; } = [];
}

/// <param name="Listens">False for an agent that serves nothing, and so is running as soon as it has started.</param>
public sealed record HealthChecks(Probe? Liveness = null, Probe? Readiness = null, bool Listens = true);

/// <param name="Source">A host path, absolute or relative to the workspace.</param>
public sealed record Volume(string Source, string Target, bool ReadOnly, int Line)
{
    /// <summary>Starts a source that is one of the engine's volumes and not a path.</summary>
    public const string NamedPrefix = "volume://";
}
