using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Workspaces;
using Ploinky.Policies;
using Ploinky.ServiceDefaults.Files;

namespace Ploinky.Router.Policy;

/// <summary>The workspace's policy as it is on disk, and the last one that was valid. One loop refreshes it.</summary>
internal sealed class PolicyFile(Workspace workspace, Func<string, string?> settings)
{
    public const string Setting = "PLOINKY_POLICY";

    private static readonly string[] Names = ["policy.yaml", "policy.yml", "policy.json"];

    private readonly string? _chosen = settings(Setting) is [_, ..] path ? Path.GetFullPath(path, workspace.Root) : null;
    private readonly Limit _limit = Limit.ConfigFile.From(settings);
    private List<Stamp>? _read, _seen;
    private bool _wasEverValid;

    public WorkspacePolicy InForce { get; private set; } = WorkspacePolicy.None;

    /// <summary>Null while the workspace has no policy.</summary>
    public string? Location { get; private set; }

    /// <summary>Why the file is not the policy in force.</summary>
    public string? Fault { get; private set; }

    /// <summary>
    /// Reads a change once it has stood from one call to the next, so that a half-saved file is not taken for the policy.
    /// </summary>
    /// <returns>Whether it was read.</returns>
    public bool Refresh()
    {
        var (before, now) = (_seen, _seen = Stamps());
        if (_read is not null && (now.SequenceEqual(_read) || !now.SequenceEqual(before!)))
        {
            return false;
        }

        (_read, Location) = (now, _chosen ?? now.FirstOrDefault()?.Path);
        try
        {
            InForce = now.Count > 1 ? throw new InputException(now[0].Path, null, $"{now[1].Path} is a policy too. Keep one of them.")
                : Location is null ? WorkspacePolicy.None
                : WorkspacePolicy.Read(YamlFile.Read(Location, _limit));
            (Fault, _wasEverValid) = (null, Location is not null);
        }
        catch (InputException e)
        {
            Fault = e.Message;
            InForce = _wasEverValid ? InForce : WorkspacePolicy.None with { ForAll = new() { Fault = e.Message } };
        }

        return true;
    }

    /// <summary>
    /// Follows links, since Kubernetes changes a mounted file by turning one. A broken link is a policy that cannot be read.
    /// </summary>
    private static Stamp? StampOf(string path)
    {
        try
        {
            var file = new FileInfo(RealPath.Of(path));
            return file.Exists ? new(path, file.FullName, file.Length, file.LastWriteTimeUtc)
                : Path.Exists(path) || new FileInfo(path).LinkTarget is not null ? new(path)
                : null;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return new(path);
        }
    }

    private List<Stamp> Stamps() =>
        [.. (_chosen is null ? Names.Select(name => Path.Join(workspace.Home, name)) : [_chosen]).Select(StampOf).OfType<Stamp>()];

    private sealed record Stamp(string Path, string? Target = null, long Length = 0, DateTime Written = default);
}
