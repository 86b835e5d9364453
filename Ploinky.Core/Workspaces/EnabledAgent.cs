using System.Text.RegularExpressions;

namespace Ploinky.Core.Workspaces;

/// <summary>Which folder an agent works in, and so how much of the workspace it sees.</summary>
public enum RunMode
{
    /// <summary>A folder of its own.</summary>
    Isolated,

    /// <summary>The whole workspace.</summary>
    Global,

    /// <summary>One of the repos.</summary>
    Devel,
}

/// <summary>One record of the workspace's registry.</summary>
public sealed partial record EnabledAgent(
    string Repo, string Agent, string? Alias = null, RunMode Mode = RunMode.Isolated, string? DevelRepo = null)
{
    public const string NameRule = "a name starts with a letter or digit, and goes on with letters, digits, '_', '.' and '-'";

    /// <summary>The workload's name: in routes, on the dashboard and in commands.</summary>
    public string Name => Alias ?? Agent;

    [GeneratedRegex(@"\A[A-Za-z0-9][A-Za-z0-9_.-]{0,99}\z")]
    private static partial Regex ValidName { get; }

    /// <summary>Names of repos, agents and aliases become folders, URLs and container names.</summary>
    public static bool IsValidName(string name) => ValidName.IsMatch(name);

    /// <param name="what">Such as "a repo".</param>
    public static string CheckName(string name, string what) =>
        IsValidName(name) ? name : throw new PloinkyException($"'{name}' cannot be the name of {what}: {NameRule}.");

    public bool HasCodeOf(EnabledAgent other) => (Repo, Agent) == (other.Repo, other.Agent);
}
