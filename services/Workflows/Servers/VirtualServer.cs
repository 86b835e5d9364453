using Ploinky.Core.Workloads;
using Ploinky.Policies;
using Ploinky.Workflows.Definitions;

namespace Ploinky.Workflows.Servers;

/// <summary>A group of workloads, and workflows over their tools, offered as one MCP server.</summary>
public sealed record VirtualServer(string Name, string Group)
{
    /// <summary>Where its document starts in its file.</summary>
    public int Line { get; init; }

    /// <summary>Set if it has users of its own.</summary>
    public OidcTrust? Oidc { get; init; }

    /// <summary>Its own authorization, audit and rate limits, which speak of tools by the names that it lists.</summary>
    public Rules Rules { get; init; } = Rules.None;

    public Naming Naming { get; init; } = new();

    public IReadOnlyList<Workflow> Workflows { get; init; } = [];

    /// <summary>Whether a list fails when a member does not answer, and does not just leave that member out.</summary>
    public bool NeedsEveryMember { get; init; }

    internal TimeSpan? DefaultTimeout { get; init; }

    internal IReadOnlyDictionary<string, TimeSpan?> Timeouts { get; init; } = new Dictionary<string, TimeSpan?>();

    /// <summary>How long a call to this member may take. Null for no limit.</summary>
    public TimeSpan? TimeoutOf(string workload) => Timeouts.GetValueOrDefault(workload) ?? DefaultTimeout;
}
