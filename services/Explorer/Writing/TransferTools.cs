using System.ComponentModel;
using ModelContextProtocol.Server;
using Ploinky.Core;
using Ploinky.Core.Disk;
using Ploinky.Core.Files;
using Ploinky.Explorer.Mcp;
using Ploinky.Explorer.Paths;

namespace Ploinky.Explorer.Writing;

internal sealed class TransferTools(Roots roots, PathLocks locks, ChangeFeed changes)
{
    [McpServerTool(Name = "move_file", Destructive = true)]
    [Description("Moves or renames a file, a folder or a link. The destination is the new name, and its folder must exist.")]
    public async Task<string> MoveFileAsync(
        [Description(Hints.Path)] string source,
        [Description(Hints.Path)] string destination,
        [Description(Hints.Overwrite)] bool overwrite = false,
        CancellationToken cancellation = default)
    {
        var from = roots.ResolveForChange(source, followLastLink: false);
        var to = roots.ResolveForChange(destination, followLastLink: false);
        using var held = await locks.AcquireAsync([from, to], cancellation);
        var kind = from.Stat().Kind;
        var replaces = to.Find() is not null;
        if (replaces && !overwrite)
        {
            throw new PloinkyException($"Destination already exists: {to.Path}");
        }

        CheckApart(from, to, "move");
        if (kind == EntryKind.Link && to.IsRepo)
        {
            throw new PloinkyException($"Access denied: a link cannot be made a repo, as \"{destination}\" would be");
        }

        Transfer.Move(from, kind, to, overwrite, cancellation);
        changes.Report(from, to);
        return $"Successfully moved {from.Path} to {to.Path}{(overwrite ? " (overwritten)" : "")}";
    }

    [McpServerTool(Name = "copy_file", Destructive = true)]
    [Description("Copies a file, or a folder with everything in it, making any missing folders. The copy appears whole or not at all.")]
    public async Task<string> CopyFileAsync(
        [Description(Hints.Path)] string source,
        [Description(Hints.Path)] string destination,
        [Description(Hints.Overwrite)] bool overwrite = false,
        CancellationToken cancellation = default)
    {
        var from = roots.Resolve(source);
        var to = roots.ResolveForChange(destination);
        using var held = await locks.AcquireAsync([to], cancellation);

        // A link here has appeared since the path was resolved.
        var kind = from.Stat().Kind is not EntryKind.Link and var found
            ? found
            : throw new DiskException(DiskError.IsLink, "open", from.Path);
        CheckApart(from, to, "copy");
        if (!overwrite && to.Find() is not null)
        {
            throw new PloinkyException($"Destination {to.Path} already exists.");
        }

        Transfer.Copy(from, kind, to, overwrite, cancellation);
        changes.Report(to);
        return $"Successfully copied {from.Path} to {to.Path}{(overwrite ? " (overwritten)" : "")}";
    }

    private static void CheckApart(Place from, Place to, string verb)
    {
        var fault = from.Path == to.Path ? "Source and destination must be different."
            : RealPath.IsWithin(to.Path, from.Path) ? $"Cannot {verb} a directory into itself or one of its subdirectories."
            : RealPath.IsWithin(from.Path, to.Path) ? "Cannot replace a directory that holds the source."
            : null;
        if (fault is not null)
        {
            throw new PloinkyException(fault);
        }
    }
}
