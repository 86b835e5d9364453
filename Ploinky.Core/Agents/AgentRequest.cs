using Ploinky.Core.Workspaces;

namespace Ploinky.Core.Agents;

/// <summary>A way to name an agent: <c>name</c>, <c>repo/name</c> or <c>repo:name</c>.</summary>
public sealed record AgentReference(string? Repo, string Name)
{
    public static AgentReference Parse(string text) => text.Split('/', ':') switch
    {
        [var name] => new(null, EnabledAgent.CheckName(name, "an agent")),
        [var repo, var name] => new(EnabledAgent.CheckName(repo, "a repo"), EnabledAgent.CheckName(name, "an agent")),
        _ => throw new PloinkyException($"'{text}' does not name an agent. Write NAME or REPO/NAME."),
    };

    public override string ToString() => Repo is null ? Name : $"{Repo}/{Name}";
}

/// <summary>What <c>enable agent</c> is given, and what each entry of a manifest's <c>enable</c> says.</summary>
/// <param name="Mode">Null leaves an enabled agent's mode as it is.</param>
/// <param name="IsAwaited">Whether the agent that asks for this one waits for it to start.</param>
public sealed record AgentRequest(
    AgentReference Agent, RunMode? Mode = null, string? DevelRepo = null, string? Alias = null, bool IsAwaited = true)
{
    public const string Syntax = "AGENT [isolated | global | devel REPO] [as ALIAS]";

    /// <summary>The workload's name.</summary>
    public string Name => Alias ?? Agent.Name;

    /// <exception cref="PloinkyException">The words do not follow <see cref="Syntax"/>.</exception>
    public static AgentRequest Parse(IReadOnlyList<string> words)
    {
        string[] all = words is [var first, ..] && first.Split(':') is [_, .., "global" or "devel" or "isolated"] parts
            ? [string.Join(':', parts[..^1]), parts[^1], .. words.Skip(1)]
            : [.. words];
        var request = new AgentRequest(AgentReference.Parse(all.FirstOrDefault() ?? ""));
        for (var rest = all.AsSpan(1); !rest.IsEmpty;)
        {
            (request, var used) = (rest[0].ToLowerInvariant(), rest.Length > 1 ? rest[1] : null) switch
            {
                ("isolated" or "default", _) when request.Mode is null => (request with { Mode = RunMode.Isolated }, 1),
                ("global", _) when request.Mode is null => (request with { Mode = RunMode.Global }, 1),
                ("devel", { } repo) when request.Mode is null =>
                    (request with { Mode = RunMode.Devel, DevelRepo = EnabledAgent.CheckName(repo, "a repo") }, 2),
                ("as", { } alias) when request.Alias is null => (request with { Alias = EnabledAgent.CheckName(alias, "an alias") }, 2),
                ("no-wait", _) => (request with { IsAwaited = false }, 1),
                _ => throw new PloinkyException($"'{string.Join(' ', rest)}' does not fit here. Write {Syntax}."),
            };
            rest = rest[used..];
        }

        return request;
    }
}
