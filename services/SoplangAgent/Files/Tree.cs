using System.IO.Enumeration;

namespace Ploinky.SoplangAgent.Files;

internal readonly record struct TreeEntry(string FullPath, long Length, DateTimeOffset Modified);

internal static class Tree
{
    private static readonly EnumerationOptions Options = new() { RecurseSubdirectories = true, AttributesToSkip = 0 };

    /// <summary>The wanted entries below a folder, in order of path. Links are neither followed nor listed.</summary>
    /// <param name="enters">Given a folder's full path.</param>
    public static List<TreeEntry> Walk(string folder, Func<string, bool> enters, FileSystemEnumerable<TreeEntry>.FindPredicate wanted)
    {
        try
        {
            var entries = new FileSystemEnumerable<TreeEntry>(
                folder, (ref entry) => new TreeEntry(entry.ToFullPath(), entry.Length, entry.LastWriteTimeUtc), Options)
            {
                ShouldRecursePredicate = (ref entry) => enters(entry.ToFullPath()) && !IsLink(ref entry),
                ShouldIncludePredicate = (ref entry) => wanted(ref entry) && !IsLink(ref entry),
            };
            return [.. entries.OrderBy(entry => entry.FullPath, StringComparer.Ordinal)];
        }
        catch (DirectoryNotFoundException)
        {
            return [];
        }
    }

    /// <summary>The file at a path, unless it is missing or reached through a link.</summary>
    public static TreeEntry? Find(string fullPath) =>
        new FileInfo(fullPath) is { Exists: true } file && Core.Files.RealPath.Of(fullPath) == fullPath
            ? new TreeEntry(fullPath, file.Length, file.LastWriteTimeUtc)
            : null;

    private static bool IsLink(ref FileSystemEntry entry) => entry.Attributes.HasFlag(FileAttributes.ReparsePoint);
}
