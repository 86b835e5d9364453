using System.Text.Json.Serialization;

namespace Ploinky.Core.Workloads;

public enum WorkloadKind
{
    /// <summary>An agent whose tools the agent server makes from <c>mcp-config.json</c>.</summary>
    Tools,

    /// <summary>An agent with a server of its own.</summary>
    Server,

    /// <summary>One of Ploinky's services.</summary>
    BuiltIn,

    /// <summary>Any MCP server: an image, a package, a host command or a remote URL. It knows nothing of Ploinky.</summary>
    Mcp,

    /// <summary>A group of workloads as one server. It is the Router that answers.</summary>
    Virtual,
}

[JsonConverter(typeof(LowerCaseEnumConverter<WorkloadState>))]
public enum WorkloadState
{
    Starting,
    Running,

    /// <summary>It died or does not answer, and Ploinky keeps trying.</summary>
    Unhealthy,
    Stopping,
    Stopped,

    /// <summary>It cannot start until the user mends something.</summary>
    Error,

    /// <summary>Stopped because nobody was using it. A call wakes it.</summary>
    Idle,
}

/// <summary>What a service needs to know to reach one workload. It holds a key, so it never leaves the services.</summary>
public sealed record WorkloadRoute(string Name, WorkloadKind Kind, WorkloadState State)
{
    /// <summary>Why the workload is in its state, when that needs saying.</summary>
    public string? Message { get; init; }

    /// <summary>The server's base address while it runs.</summary>
    public Uri? Url { get; init; }

    public string? Key { get; init; }

    /// <summary>Different for each start, so that what was learnt from the last run can be dropped.</summary>
    public string? Instance { get; init; }

    /// <summary>Null for a virtual server, which is therefore never a member of another.</summary>
    public string? Group { get; init; }

    /// <summary>Set for <see cref="WorkloadKind.Virtual"/>, unless its definition has never been valid.</summary>
    public VirtualRoute? Virtual { get; init; }

    /// <summary>Set for a workload with users of its own.</summary>
    [JsonIgnore]
    public OidcTrust? Oidc => Mcp?.Oidc ?? Virtual?.Oidc;

    public string? Repo { get; init; }

    /// <summary>The agent's name in its repo. <see cref="Name"/> differs from it for an alias.</summary>
    public string? Agent { get; init; }

    public string? CodePath { get; init; }

    /// <summary>The folder that the workload works in, at the same path on the host and in its container.</summary>
    public string? ProjectPath { get; init; }

    public int? MaxParallelTasks { get; init; }

    /// <summary>Set for <see cref="WorkloadKind.Mcp"/>, whose <see cref="Url"/> is then its whole endpoint.</summary>
    public McpRoute? Mcp { get; init; }

    /// <summary>The filter, overrides, authorization and audit that its RunConfig asks of the Router, as JSON.</summary>
    public string? Policy { get; init; }
}

/// <summary>Every workload, in the order of registration.</summary>
/// <param name="StaticAgent">The agent whose files are served at the Router's root.</param>
public sealed record RouteTable(IReadOnlyList<WorkloadRoute> Routes, string? StaticAgent)
{
    public const string Path = "/internal/routes";

    private readonly Dictionary<string, WorkloadRoute> _byName = Routes.ToDictionary(route => route.Name, StringComparer.Ordinal);
    private readonly ILookup<string?, WorkloadRoute> _byGroup = Routes.ToLookup(route => route.Group);
    private readonly ILookup<string?, WorkloadRoute> _byGroupServed = Routes.ToLookup(route => route.Virtual?.Group);

    public WorkloadRoute? Find(string name) => _byName.GetValueOrDefault(name);

    public IEnumerable<WorkloadRoute> MembersOf(string group) => _byGroup[group];

    /// <summary>The virtual servers that a workload is a member of.</summary>
    public IEnumerable<WorkloadRoute> Over(string workload) => Find(workload)?.Group is { } group ? _byGroupServed[group] : [];
}
