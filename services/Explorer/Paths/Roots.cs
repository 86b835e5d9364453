using System.Text;
using Ploinky.Core;
using Ploinky.Core.Disk;
using Ploinky.Core.Files;
using Ploinky.Core.Workspaces;

namespace Ploinky.Explorer.Paths;

/// <summary>The allowed directories, and the only way from a client's path to a <see cref="Place"/> on the disk.</summary>
internal sealed class Roots
{
    private static readonly string[] Settings = ["ASSISTOS_FS_ROOT", "MCP_FS_ROOT"];

    private readonly Workspace _workspace;

    // A root that is reached through a link is also known by the path that the user wrote.
    private readonly string[] _spellings;

    public Roots(Workspace workspace, IConfiguration configuration)
    {
        _workspace = workspace;
        var configured = Settings.Select(setting => Read(setting, configuration[setting], workspace))
            .FirstOrDefault(list => list.Length > 0);
        All = configured is null ? [Directory.CreateDirectory(workspace.Root).FullName] : [.. configured.Select(RealPath.Of).Distinct()];
        var written = configured ?? [Path.GetFullPath(configuration[Workspace.Setting] is { Length: > 0 } given ? given : workspace.Root)];
        _spellings = [.. All.Union(written.Select(Path.TrimEndingDirectorySeparator))];
    }

    private Roots(Workspace workspace, string only) => (_workspace, All, _spellings) = (workspace, [only], [only]);

    /// <summary>With links resolved. The first is where relative paths start.</summary>
    public IReadOnlyList<string> All { get; }

    /// <summary>Where the path leads, with every link followed. It need not exist.</summary>
    public Place Resolve(string input) => Resolve(input, followLastLink: true);

    /// <summary>An entry that may be written, replaced, moved or deleted.</summary>
    /// <param name="followLastLink">False to mean a link itself and not its target.</param>
    public Place ResolveForChange(string input, bool followLastLink = true)
    {
        var place = Writable(Resolve(input, followLastLink));
        var comparison = OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;
        var fault = place switch
        {
            _ when All.Any(root => RealPath.IsWithin(root, place.Path, comparison)) => "is, or holds, an allowed directory",
            _ when place.IsFixed => "is part of the workspace's own layout",
            _ => null,
        };
        return fault is null
            ? place
            : throw new PloinkyException($"Access denied: \"{input}\" {fault}, so it cannot be deleted, moved or replaced");
    }

    /// <summary>Whoever can change an agent's code or manifest gets its secrets, so a repo is read-only unless it is a root.</summary>
    public Place Writable(Place place) =>
        place.IsInRepos && !All.Any(root => RealPath.IsWithin(place.Path, root) && new Secrets(_workspace).AreRepos(root))
            ? throw new PloinkyException($"Access denied: {place.Path} is agents' code. Add its repo to {Settings[0]} to change it")
            : place;

    /// <summary>What a link that was listed points to, or null if that is out of reach.</summary>
    public Place? Follow(Place link)
    {
        try
        {
            return Resolve(link.Path);
        }
        catch (Exception e) when (e is PloinkyException or IOException)
        {
            return null;
        }
    }

    /// <summary>The workspace's repos, each as roots of its own, since the user may have linked one to a checkout elsewhere.</summary>
    public IEnumerable<(string Name, Roots Roots)> Repos()
    {
        var repos = new Place(RealPath.Of(_workspace.Repos), new(_workspace));
        return repos.Find()?.Kind == EntryKind.Directory
            ? repos.List(CancellationToken.None).Select(repo => (repo.Name, new Roots(_workspace, Reach(repo.Place.Path))))
            : [];

        static string Reach(string path)
        {
            try
            {
                return RealPath.Of(path);
            }
            catch (IOException)
            {
                return path;
            }
        }
    }

    /// <summary>Roots of just this folder, which the user need not have allowed.</summary>
    public Roots Only(string folder) => new(_workspace, RealPath.Of(folder));

    /// <summary>The short form of a place: <c>/a/b</c> in the first root, and the absolute path in any other.</summary>
    public string Abbreviate(Place place) =>
        RealPath.IsWithin(place.Path, All[0]) ? "/" + place.Path[All[0].Length..].TrimStart('/') : place.Path;

    private static string[] Read(string setting, string? list, Workspace workspace) =>
    [
        .. from entry in (list ?? "").Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
           let path = Path.GetFullPath(entry, workspace.Root)
           select !Directory.Exists(path) ? throw new PloinkyException($"{setting} names {path}, which is not a folder.")
               : new Secrets(workspace).Hide(RealPath.Of(path)) ? throw new PloinkyException($"{setting} names {path}, which is private.")
               : path,
    ];

    private Place Resolve(string input, bool followLastLink)
    {
        if (input.Contains('\0') || input.Length >= Folder.MaxPath)
        {
            throw new PloinkyException($"Invalid path: it must be under {Folder.MaxPath} characters and hold no NUL");
        }

        var asIs = Path.IsPathRooted(input) && (IsUnder(_spellings, input) || IsUnder(_spellings, Path.GetFullPath(input)));
        var written = Path.TrimEndingDirectorySeparator(Path.GetFullPath(asIs ? input : Path.Join(All[0], input)));
        if (!IsUnder(_spellings, written))
        {
            throw new PloinkyException($"Access denied: path traversal attempt for \"{input}\"");
        }

        var secrets = new Secrets(_workspace);
        var spelt = Ascii.IsValid(written) ? written : AsSpeltOnDisk(written, secrets);
        var real = followLastLink || _spellings.Contains(spelt)
            ? RealPath.Of(spelt)
            : Path.Join(RealPath.Of(Path.GetDirectoryName(spelt)!), Path.GetFileName(spelt));
        return secrets.Hide(written) || secrets.Hide(real)
            ? throw new PloinkyException($"Access denied: \"{input}\" holds the workspace's secrets or state")
            : IsUnder(All, real) ? new(real, secrets)
            : throw new PloinkyException($"Access denied: symlink escape attempt for \"{input}\"");
    }

    /// <summary>
    /// Swaps each name that is missing for the one entry that Unicode holds equal to it, as macOS and Linux spell é differently.
    /// </summary>
    private string AsSpeltOnDisk(string path, Secrets secrets)
    {
        var spelt = Path.GetPathRoot(path)!;
        foreach (var name in path[spelt.Length..].Split(Path.DirectorySeparatorChar))
        {
            var match = name;
            if (!Ascii.IsValid(name) && RealPath.Of(spelt) is var real && IsUnder(All, real))
            {
                var folder = new Place(real, secrets);
                if (folder.Find()?.Kind == EntryKind.Directory && new Place(Path.Join(real, name), secrets).Find() is null)
                {
                    match = UnicodeNames.Pick(name, folder.List(CancellationToken.None).Select(child => child.Name)) ?? name;
                }
            }

            spelt = Path.Join(spelt, match);
        }

        return spelt;
    }

    private static bool IsUnder(IReadOnlyList<string> roots, string path) => roots.Any(root => RealPath.IsWithin(path, root));
}
