using Ploinky.Core.Files;

namespace Ploinky.Core.Workspaces;

/// <summary>Where everything lives in a workspace.</summary>
public sealed class Workspace(string root)
{
    public const string Setting = "PLOINKY_WORKSPACE";

    /// <summary>The workspace's folder, with links resolved.</summary>
    public string Root { get; } = RealPath.Of(root);

    public string Home => Path.Join(Root, ".ploinky");

    public string Repos => Path.Join(Home, "repos");

    /// <summary>Keys, databases and locks. Only the owner can enter it.</summary>
    public string State => Path.Join(Home, "state");

    public string SecretsFile => Path.Join(Home, ".secrets");

    public string DotEnvFile => Path.Join(Root, ".env");

    public string RoutingFile => Path.Join(Home, "routing.json");

    public string ProfileFile => Path.Join(Home, "profile");

    /// <summary>The folder that every agent sees as <c>/shared</c>.</summary>
    public string Shared => Path.Join(Root, "shared");

    /// <summary>
    /// Whether a resolved path holds secrets or state, which no tool, page or container may reach.
    /// Case is ignored because some disks ignore it.
    /// </summary>
    public bool IsPrivate(string path)
    {
        const StringComparison AnyCase = StringComparison.OrdinalIgnoreCase;
        return path.Equals(DotEnvFile, AnyCase)
            || (RealPath.IsWithin(path, Home, AnyCase) && !RealPath.IsWithin(path, Repos) && !IsAgentFolder(path));
    }

    /// <summary>The path of a file in <see cref="State"/>, whose folder exists afterwards.</summary>
    public string StateFile(string name)
    {
        Directory.CreateDirectory(Home);
        if (OperatingSystem.IsWindows())
        {
            Directory.CreateDirectory(State);
        }
        else
        {
            Directory.CreateDirectory(State, AtomicFile.OwnerOnly | UnixFileMode.UserExecute);
        }

        return Path.Join(State, name);
    }

    /// <summary>Held while a state file is read, changed and written back.</summary>
    public IDisposable Lock() => FileLock.Acquire(StateFile("workspace.lock"));

    // Later versions of the original keep each agent's own files in .ploinky/agents/<name>.
    private bool IsAgentFolder(string path) =>
        Path.Join(Home, "agents") is var agents && path.Length > agents.Length && RealPath.IsWithin(path, agents);
}
