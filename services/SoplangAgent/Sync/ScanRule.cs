using Ploinky.SoplangAgent.Files;

namespace Ploinky.SoplangAgent.Sync;

/// <summary>Which folders a search for Markdown never enters. The two generations of tools differ, and each keeps its own list.</summary>
/// <param name="EntersRepos">Whether the agents' repositories in <c>.ploinky/repos</c> are searched.</param>
internal sealed record ScanRule(string[] Skipped, bool EntersRepos)
{
    public static ScanRule BuildFromMarkdown { get; } = new(["node_modules", ".git", ".ploinky", "dist"], EntersRepos: false);

    public static ScanRule SyncDocuments { get; } = new(
        [.. BuildFromMarkdown.Skipped, "agents", "blobs", "logs", "shared"], EntersRepos: true);

    /// <summary>Only where both look: a document that came with an upload or a cloned repository does not run unasked.</summary>
    public static ScanRule Automatic { get; } = SyncDocuments with { EntersRepos = false };

    public List<TreeEntry> Scan(DocumentRoot root)
    {
        var repos = Path.Join(root.FullPath, ".ploinky", "repos");
        string[] tops = EntersRepos && Core.Files.RealPath.Of(repos) == repos ? [root.FullPath, repos] : [root.FullPath];
        return
        [
            .. from top in tops
               from file in Tree.Walk(top, Enters, (ref entry) => DocumentRoot.IsMarkdown(entry.FileName) && !entry.IsDirectory)
               where !root.IsPrivate(file.FullPath)
               select file,
        ];
    }

    private bool Enters(string folder) => !Skipped.Contains(Path.GetFileName(folder));
}
