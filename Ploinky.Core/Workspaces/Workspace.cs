using System.Security.Cryptography;
using System.Text;
using Ploinky.Core.Files;

namespace Ploinky.Core.Workspaces;

/// <summary>Where everything lives in a workspace.</summary>
public sealed class Workspace(string root)
{
    public const string Setting = "PLOINKY_WORKSPACE";

    private const string RunningLock = "running.lock";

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

    /// <summary>Tells this workspace's containers from those of another with the same folder name.</summary>
    public string Id => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(Root)));

    /// <summary>Whether someone holds the <see cref="Claim"/>.</summary>
    public bool IsRunning => FileLock.IsHeld(Path.Join(State, RunningLock));

    public string ContainerName(string workload)
    {
        var project = string.Concat(Path.GetFileName(Root).Select(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '-' ? c : '_'));
        return $"ploinky_{project}_{Id[..6]}_agent_{workload}";
    }

    /// <summary>The folder that an agent works in. Links in it are not resolved.</summary>
    public string ProjectPath(EnabledAgent agent) => agent.Mode switch
    {
        RunMode.Global => Root,
        RunMode.Devel => Path.Join(Repos, agent.DevelRepo),
        _ when Path.Join(Home, "agents", agent.Name) is var existing && Directory.Exists(existing) => existing,
        _ => Path.Join(Root, agent.Name),
    };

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

    /// <summary>Held for as long as a Workloads service runs this workspace's agents, since two would fight over them.</summary>
    /// <remarks>It waits a moment, since whoever asks <see cref="IsRunning"/> touches the lock too.</remarks>
    public IDisposable Claim() =>
        FileLock.TryAcquire(StateFile(RunningLock), TimeSpan.FromSeconds(1))
        ?? throw new PloinkyException($"Ploinky is already running in {Root}. Stop it first, or set {Setting} to another folder.");

    // Later versions of the original keep each agent's own files in .ploinky/agents/<name>.
    private bool IsAgentFolder(string path) =>
        Path.Join(Home, "agents") is var agents && path.Length > agents.Length && RealPath.IsWithin(path, agents);
}
