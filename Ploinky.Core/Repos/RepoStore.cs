using System.Text;
using System.Text.Json.Nodes;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Names;
using Ploinky.Core.Workspaces;

namespace Ploinky.Core.Repos;

public enum RepoKind
{
    Clone,

    /// <summary>A link to a folder of the user's, so that edits there take effect at once.</summary>
    Link,
    Folder,
    Bundled,
}

/// <param name="IsEnabled">Whether its agents are listed, and found by their bare names.</param>
public sealed record Repo(string Name, string Path, RepoKind Kind, bool IsEnabled)
{
    /// <summary>A clone's URL, without its credentials, or a link's target.</summary>
    public string? Source => Kind switch { RepoKind.Clone => Git.OriginOf(Path), RepoKind.Link => RealPath.Of(Path), _ => null };
}

/// <summary>The folder <c>.ploinky/repos</c>, and <c>enabled_repos.json</c> beside it. While that lists nothing, all are enabled.</summary>
public sealed class RepoStore(Workspace workspace, Installation installation, Func<string, string?> settings)
{
    private const string DraftPrefix = ".clone-";

    /// <summary>The repos that need no URL.</summary>
    public static IReadOnlyList<string> WellKnown { get; } = ["basic", "cloud", "vibe", "security", "extra", "demo"];

    private string EnabledFile => Path.Join(workspace.Home, "enabled_repos.json");

    public string? WellKnownUrl(string name) => !WellKnown.Contains(name) ? null
        : $"{(settings("PLOINKY_REPO_BASE") is { Length: > 0 } home ? home.TrimEnd('/') : "https://github.com/PloinkyRepos")}/{name}.git";

    /// <summary>The workspace's repos by name, then the bundled one.</summary>
    public IReadOnlyList<Repo> List()
    {
        var enabled = ReadEnabled();
        List<Repo> repos =
        [
            .. from entry in Directory.Exists(workspace.Repos) ? new DirectoryInfo(workspace.Repos).GetFileSystemInfos() : []
               where EnabledAgent.IsValidName(entry.Name) && (entry is DirectoryInfo || entry.LinkTarget is not null)
               orderby entry.Name
               let kind = entry.LinkTarget is not null ? RepoKind.Link
                   : Path.Exists(Path.Join(entry.FullName, ".git")) ? RepoKind.Clone
                   : RepoKind.Folder
               select new Repo(entry.Name, entry.FullName, kind, enabled is [] || enabled.Contains(entry.Name)),
            new(Installation.BundledRepo, installation.BundledAgents, RepoKind.Bundled, IsEnabled: true),
        ];
        return [.. repos.DistinctBy(repo => repo.Name)];
    }

    public Repo? Find(string name) => List().FirstOrDefault(repo => repo.Name == name);

    public PloinkyException NotFound(string name) =>
        new UnknownNameException("repo", name, List().Select(repo => repo.Name), $"Add it with 'ploinky add repo {name} URL'.");

    public Repo Get(string name) => Find(name) ?? throw NotFound(name);

    /// <summary>A repo that may be disabled.</summary>
    public Repo GetOwn(string name) => Get(name) is { Kind: not RepoKind.Bundled } repo
        ? repo
        : throw new PloinkyException($"The repo '{name}' comes with Ploinky, and is always there.");

    /// <summary>A repo that may be removed.</summary>
    public Repo GetUnused(string name)
    {
        var repo = GetOwn(name);
        var users = new AgentRegistry(workspace).Read().Agents.Where(agent => agent.Repo == name || agent.DevelRepo == name).ToList();
        return users is []
            ? repo
            : throw new PloinkyException($"{name} is in use. Disable {string.Join(", ", users.Select(agent => agent.Name))} first.");
    }

    /// <summary>Clones a git URL, or links a local folder. A bare repo, or one whose branch is chosen, is cloned.</summary>
    /// <returns>False if the repo was there already.</returns>
    public async Task<bool> AddAsync(string name, string? source, string? branch, Feedback feedback, CancellationToken cancellation)
    {
        var folder = source is not (null or "") && Directory.Exists(source) ? RealPath.Of(source) : null;
        if (Find(EnabledAgent.CheckName(name, "a repo")) is { } existing)
        {
            return branch is null && (source is null || existing.Source == (folder ?? Git.WithoutCredentials(source)))
                ? false
                : throw new PloinkyException(
                    $"The repo '{name}' exists already, at {existing.Source ?? existing.Path}. Choose another name, or remove it first.");
        }

        if (folder is not null && branch is null && !File.Exists(Path.Join(folder, "HEAD")))
        {
            Directory.CreateDirectory(workspace.Repos);
            Directory.CreateSymbolicLink(Path.Join(workspace.Repos, name), folder);
            SetEnabled(name, true);
            return true;
        }

        var url = folder ?? source ?? WellKnownUrl(name) ?? throw new PloinkyException(
            $"Give the git URL or the folder of '{name}'.{NearNames.Hint(name, WellKnown)} "
            + $"These need none: {string.Join(", ", WellKnown)}.");
        await CloneAsync(name, url, branch, feedback, cancellation);
        return true;
    }

    /// <returns>Whether anything came. Only a clone is pulled: a linked folder is the user's own.</returns>
    public async Task<bool> UpdateAsync(Repo repo, Feedback feedback, CancellationToken cancellation)
    {
        using var turn = await FileLock.AcquireAsync(workspace.StateFile($"repo-{repo.Name}.lock"), feedback, cancellation);
        return repo.Kind == RepoKind.Clone && await Git.PullAsync(repo.Path, feedback, cancellation);
    }

    public void SetEnabled(string name, bool isEnabled)
    {
        using var held = workspace.Lock();
        var listed = ReadEnabled();
        if (isEnabled && (listed is [] || listed.Contains(name)))
        {
            return;
        }

        // The bundled repo is named when all are, so that disabling the last of the others does not read as "all".
        var others = (listed is [] ? List().Select(repo => repo.Name) : listed).Except([name]).DefaultIfEmpty(Installation.BundledRepo);
        WriteEnabled(isEnabled ? [.. listed, name] : others);
    }

    /// <summary>Deletes a repo's folder. Of a link, only the link goes.</summary>
    public void Remove(string name)
    {
        var path = Path.Join(workspace.Repos, EnabledAgent.CheckName(name, "a repo"));
        if (new FileInfo(path).LinkTarget is null)
        {
            Directory.Delete(path, recursive: true);
        }
        else
        {
            File.Delete(path);
        }

        if (ReadEnabled().Contains(name))
        {
            SetEnabled(name, false);
        }
    }

    /// <summary>The repo appears whole or not at all.</summary>
    internal async Task CloneAsync(string name, string url, string? branch, Feedback feedback, CancellationToken cancellation)
    {
        var repos = Directory.CreateDirectory(workspace.Repos);
        foreach (var abandoned in repos.GetDirectories($"{DraftPrefix}*").Where(old => old.LastWriteTimeUtc < DateTime.UtcNow.AddDays(-1)))
        {
            abandoned.Delete(recursive: true);
        }

        var draft = Path.Join(workspace.Repos, $"{DraftPrefix}{Guid.NewGuid():N}");
        try
        {
            feedback.Say($"Cloning {name} from {Git.WithoutCredentials(url)}");
            await Git.CloneAsync(url, branch, draft, workspace.Root, feedback, cancellation);
            Directory.Move(draft, Path.Join(workspace.Repos, name));
            SetEnabled(name, true);
        }
        catch (IOException e) when (Find(name) is not null)
        {
            throw new PloinkyException($"Another command has just added a repo named '{name}'.", e);
        }
        finally
        {
            if (Directory.Exists(draft))
            {
                Directory.Delete(draft, recursive: true);
            }
        }
    }

    private List<string> ReadEnabled() =>
        new FileInfo(EnabledFile) is { Exists: true, Length: > 0 }
            ? [.. ConfigFile.Read(EnabledFile, Limit.ConfigFile).Items.Select(name => name.AsText())]
            : [];

    private void WriteEnabled(IEnumerable<string> names) => AtomicFile.Write(
        EnabledFile, Encoding.UTF8.GetBytes(StateFile.Format(new JsonArray([.. names.Select(name => JsonValue.Create(name))]))));
}
