using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Text.Json;
using System.Text.Json.Serialization;
using ModelContextProtocol.Server;
using Ploinky.Explorer.Mcp;
using Ploinky.Explorer.Paths;
using Ploinky.Explorer.Searching;

namespace Ploinky.Explorer.Listing;

internal sealed class TreeNode(string name, string type)
{
    public string Name => name;

    public string Type => type;

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public List<TreeNode>? Children { get; set; }

    /// <summary>Whether the folder may hold more than is shown.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Truncated { get; set; }
}

internal sealed class TreeTools(Roots roots, Gatherer gatherer)
{
    [McpServerTool(Name = "directory_tree", ReadOnly = true)]
    [Description("Returns a folder's tree as JSON. A folder that is not shown in full has \"truncated\": true.")]
    public async Task<string> DirectoryTreeAsync(
        [Description(Hints.Path)] string path,
        [Description(Hints.Exclude)] string[]? excludePatterns = null,
        [Description("How many levels to show."), Range(1, 200)] int maxDepth = 10,
        [Description("How many entries to show. Upper levels come first."), Range(1, 1_000_000)] int maxNodes = 4000,
        CancellationToken cancellation = default)
    {
        var top = FolderNode("");
        var exclusions = new Exclusions(excludePatterns);
        var walk = await gatherer.GatherAsync(token => Walk(top, roots.Resolve(path), exclusions, maxDepth, maxNodes, token), cancellation);
        foreach (var (folder, children, cut) in walk.Items)
        {
            (folder.Children, folder.Truncated) = (children, cut != Cut.None);
        }

        var isFull = walk.Items.Exists(listing => listing.Cut == Cut.Nodes);
        var notice = isFull ? $"Truncated at {maxNodes} entries. Raise maxNodes or name a deeper path."
            : walk.TimedOut ? gatherer.TimeoutNotice
            : null;
        if (notice is not null)
        {
            top.Children!.Add(new(notice, "truncated"));
        }

        return JsonSerializer.Serialize(top.Children!, ExplorerJson.Indented.ListTreeNode);
    }

    /// <summary>Level by level, so that a limit costs the deepest entries. It changes no node, since it may outlive the call.</summary>
    private static IEnumerable<FolderListing> Walk(
        TreeNode top, Place start, Exclusions exclusions, int maxDepth, int room, CancellationToken cancellation)
    {
        Queue<(TreeNode Node, Place Place, string Prefix, int Depth)> pending = new([(top, start, "", 0)]);
        while (pending.TryDequeue(out var folder))
        {
            var listed = folder.Depth == 0 ? folder.Place.List(cancellation) : folder.Place.TryList(cancellation);
            var children = listed?.FindAll(child => !exclusions.Cover(folder.Prefix + child.Name, child.IsFolder));
            if (children is null || (folder.Depth == maxDepth && children.Count > 0))
            {
                yield return new(folder.Node, [], Cut.Folder);
                continue;
            }

            List<TreeNode> nodes = [];
            foreach (var child in children.Take(room))
            {
                nodes.Add(child.IsFolder ? FolderNode(child.Name) : new(child.Name, "file"));
                if (child.IsFolder)
                {
                    pending.Enqueue((nodes[^1], child.Place, $"{folder.Prefix}{child.Name}/", folder.Depth + 1));
                }
            }

            room -= children.Count;
            yield return new(folder.Node, nodes, room < 0 ? Cut.Nodes : Cut.None);
            if (room < 0)
            {
                yield break;
            }
        }
    }

    // A folder counts as cut until its listing arrives.
    private static TreeNode FolderNode(string name) => new(name, "directory") { Children = [], Truncated = true };

    private enum Cut
    {
        None,
        Folder,
        Nodes,
    }

    private sealed record FolderListing(TreeNode Folder, List<TreeNode> Children, Cut Cut);
}
