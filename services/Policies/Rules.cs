using System.Text.Json;
using Ploinky.Core.Files;

namespace Ploinky.Policies;

/// <summary>What one part of a policy, or several together, say about a workload. Immutable.</summary>
public sealed record Rules
{
    internal static readonly string[] Members =
        ["authz_config", "audit_config", "tools_filter", "tools_override", "rate_limits", "require_approval", "pin_tools", "open_paths"];

    public static Rules None { get; } = new();

    /// <summary>Why nothing is allowed: there is a policy, and it has never been valid.</summary>
    public string? Fault { get; init; }

    /// <summary>Each must allow a call.</summary>
    public IReadOnlyList<CedarConfig> Authorization { get; init; } = [];

    public IReadOnlyList<AuditConfig> Audit { get; init; } = [];

    public ToolView Tools { get; init; } = ToolView.Unchanged;

    public IReadOnlyList<RateLimit> RateLimits { get; init; } = [];

    public IReadOnlySet<string> NeedApproval { get; init; } = new HashSet<string>();

    public bool PinsTools { get; init; }

    /// <summary>Where an agent's own HTTP routes stay open although <see cref="Restricts"/>.</summary>
    public IReadOnlyList<string> OpenPaths { get; init; } = [];

    /// <summary>Whether some call might be kept from the workload.</summary>
    public bool Restricts => Fault is not null || Authorization.Count > 0 || Tools.ChangesAnything || NeedApproval.Count > 0 || PinsTools;

    /// <summary>Whether a list of tools takes this one in: by the name it is offered under, by the server's own, or by <c>*</c>.</summary>
    public bool IsAmong(string tool, IReadOnlySet<string> names) =>
        names.Count > 0 && (names.Contains(tool) || names.Contains("*") || names.Contains(Tools.OriginalOf(tool) ?? tool));

    /// <summary>Both at once. Neither can loosen what the other restricts.</summary>
    public Rules And(Rules other) => ReferenceEquals(other, None) ? this : ReferenceEquals(this, None) ? other : new()
    {
        Fault = Fault ?? other.Fault,
        Authorization = [.. Authorization, .. other.Authorization],
        Audit = [.. Audit, .. other.Audit],
        Tools = Tools.Over(other.Tools),
        RateLimits = [.. RateLimits, .. other.RateLimits],
        NeedApproval = NeedApproval.Union(other.NeedApproval).ToHashSet(),
        PinsTools = PinsTools || other.PinsTools,
        OpenPaths = [.. OpenPaths, .. other.OpenPaths],
    };

    /// <summary>
    /// What rules for all workloads come to at a virtual server. Its members are held to them too, so what would hide, count or hold a
    /// call twice is left to the members.
    /// </summary>
    public Rules AboveMembers() => this with
    {
        Tools = ToolView.Unchanged,
        RateLimits = [.. RateLimits.Where(limit => limit.Tools.Count > 0 && !limit.Tools.Contains("*"))],
        NeedApproval = NeedApproval.Except(["*"]).ToHashSet(),
        PinsTools = false,
    };

    internal static Rules Read(ConfigNode node)
    {
        foreach (var (name, member) in node.Members)
        {
            // A file that was cut short often ends in such a member.
            if (member.IsEmpty() && (name is "authz_config" or "tools_filter" || (name != "version" && member.Kind == JsonValueKind.Null)))
            {
                throw member.Error("is empty, which could mean everything or nothing. Fill it in, or remove it.");
            }
        }

        return new()
        {
            Authorization = node["authz_config"] is { } authorization ? [CedarConfig.Read(authorization)] : [],
            Audit = node["audit_config"] is { } audit && AuditConfig.Read(audit) is { } config ? [config] : [],
            Tools = ToolView.Read(node["tools_filter"], node["tools_override"]),
            RateLimits = [.. node["rate_limits"]?.OneOrMany().Select(RateLimit.Read) ?? []],
            NeedApproval = node["require_approval"] is { Scalar: "true" or "false" } flag
                ? throw flag.Error("must list tools. Write \"*\" for all.")
                : node["require_approval"].AsNames(),
            PinsTools = node["pin_tools"]?.AsFlag() ?? false,
            OpenPaths = [.. node["open_paths"]?.OneOrMany().Select(ReadPath) ?? []],
        };
    }

    private static string ReadPath(ConfigNode node) => node.AsText() is ['/', ..] path && !path.Contains('*')
        ? path.TrimEnd('/')
        : throw node.Error("must be the start of a path at the agent, such as /api/status.");
}
