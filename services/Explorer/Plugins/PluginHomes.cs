using System.Collections.Frozen;
using Ploinky.Core.Disk;
using Ploinky.Core.Workspaces;
using Ploinky.Explorer.Mcp;
using Ploinky.Explorer.Paths;

namespace Ploinky.Explorer.Plugins;

/// <summary>A folder, the name that it goes by, and the roots that its links must stay in.</summary>
internal sealed record Named(string Name, Roots Roots, Place Place)
{
    public IEnumerable<Named> Folders(CancellationToken cancellation) =>
        from child in Place.TryList(cancellation) ?? []
        let folder = child.Kind == EntryKind.Link ? At(child.Name, Roots, child.Place.Path)
            : child.IsFolder ? new Named(child.Name, Roots, child.Place)
            : null
        where folder is not null
        select folder;

    public static Named? At(string name, Roots within, string path)
    {
        try
        {
            return within.Resolve(path) is var place && place.Find()?.Kind == EntryKind.Directory ? new(name, within, place) : null;
        }
        catch (Exception e) when (Toolbox.IsExpected(e))
        {
            return null;
        }
    }
}

/// <summary>Finds each agent's <c>IDE-plugins</c> folder. It keeps nothing, so a new one shows at once.</summary>
internal sealed class PluginHomes(Roots roots)
{
    private const string PluginsFolder = "IDE-plugins";

    private static readonly FrozenSet<string> NeverAgents =
    [
        ".git", ".hg", ".svn", ".idea", ".vscode", "node_modules", "dist", "build", "out",
        ".turbo", ".parcel-cache", ".cache", ".mcp-cache", "coverage", "tmp",
    ];

    /// <summary>Ploinky's own plugins, which the build puts beside the program.</summary>
    public Named? Bundled => Named.At(Installation.BundledRepo, roots.Only(Path.Join(AppContext.BaseDirectory, "web")), PluginsFolder);

    /// <summary>Under their agents' names. The first of a name wins, and none takes the name of Ploinky's own, which come last.</summary>
    public IEnumerable<Named> All(CancellationToken cancellation) => Candidates(cancellation)
        .Where(agent => agent.Name != Installation.BundledRepo)
        .Select(HomeOf)
        .Append(Bundled)
        .OfType<Named>()
        .DistinctBy(home => home.Name);

    public Named? Find(string agent) => agent == Installation.BundledRepo
        ? Bundled
        : Candidates(CancellationToken.None).Where(candidate => candidate.Name == agent).Select(HomeOf).OfType<Named>().FirstOrDefault();

    private static Named? HomeOf(Named agent) => Named.At(agent.Name, agent.Roots, Path.Join(agent.Place.Path, PluginsFolder));

    /// <summary>The first root and its children, then each repo and its children.</summary>
    private IEnumerable<Named> Candidates(CancellationToken cancellation)
    {
        var repos = roots.Repos().Select(repo => Named.At(repo.Name, repo.Roots, "/")).OfType<Named>();
        var name = Path.GetFileName(roots.All[0]);
        Named[] tops =
        [
            new(name == Installation.BundledRepo ? "workspace" : name, roots, roots.Resolve("/")),
            .. (Named.At("", roots, ".ploinky/repos")?.Folders(cancellation) ?? []).Concat(repos)
                .Where(repo => !NeverAgents.Contains(repo.Name))
                .DistinctBy(repo => repo.Place.Path)
                .OrderBy(repo => repo.Name, StringComparer.Ordinal),
        ];
        return tops.SelectMany(top => top.Folders(cancellation).Where(child => !NeverAgents.Contains(child.Name)).Prepend(top));
    }
}
