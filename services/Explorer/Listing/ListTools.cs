using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Globalization;
using System.Text.Json;
using ModelContextProtocol.Server;
using Ploinky.Core.Disk;
using Ploinky.Explorer.Mcp;
using Ploinky.Explorer.Paths;

namespace Ploinky.Explorer.Listing;

internal sealed record DetailedEntry(string Name, string Type, long? Size, string? Modified);

internal sealed class ListTools(Roots roots)
{
    private static readonly string[] Units = ["KB", "MB", "GB", "TB"];

    [McpServerTool(Name = "list_directory", ReadOnly = true)]
    [Description("Lists a folder, one entry a line, each marked [DIR] or [FILE].")]
    public string ListDirectory([Description(Hints.Path)] string path, CancellationToken cancellation) =>
        string.Join('\n', roots.Resolve(path).List(cancellation).Select(child => $"{Tag(child)} {child.Name}"));

    [McpServerTool(Name = "list_directory_with_sizes", ReadOnly = true)]
    [Description("Lists a folder with each file's size, and totals.")]
    public string ListDirectoryWithSizes(
        [Description(Hints.Path)] string path,
        [Description("By name, or with the largest first."), AllowedValues("name", "size")] string sortBy = "name",
        CancellationToken cancellation = default)
    {
        var entries = Inspect(path, cancellation)
            .ConvertAll(entry => (entry.Child, Size: entry.Child.IsFolder ? 0 : entry.Info?.Size ?? 0));
        var sorted = sortBy == "size"
            ? entries.OrderByDescending(entry => entry.Size).ThenBy(entry => entry.Child.Name, StringComparer.Ordinal)
            : entries.AsEnumerable();
        var folders = entries.Count(entry => entry.Child.IsFolder);
        return string.Join('\n',
        [
            .. sorted.Select(
                entry => $"{Tag(entry.Child)} {entry.Child.Name,-30} {(entry.Child.IsFolder ? "" : $"{Format(entry.Size),10}")}"),
            "",
            $"Total: {entries.Count - folders} files, {folders} directories",
            $"Combined size: {Format(entries.Sum(entry => entry.Size))}",
        ]);
    }

    [McpServerTool(Name = "list_directory_detailed", ReadOnly = true)]
    [Description("Lists a folder as JSON, with each entry's name, type, size and time of change. Folders come first.")]
    public string ListDirectoryDetailed([Description(Hints.Path)] string path, CancellationToken cancellation)
    {
        var entries =
            from entry in Inspect(path, cancellation)
            let kind = entry.Info?.Kind ?? entry.Child.Kind
            let type = kind switch { EntryKind.Directory => "directory", EntryKind.File => "file", _ => "other" }
            orderby type[0]
            let modified = entry.Info?.Modified.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture)
            select new DetailedEntry(entry.Child.Name, type, entry.Info?.Size, modified);
        return JsonSerializer.Serialize([.. entries], ExplorerJson.Compact.ListDetailedEntry);
    }

    [McpServerTool(Name = "get_file_info", ReadOnly = true)]
    [Description("Returns the size, times, kind and permissions of a file or folder.")]
    public string GetFileInfo([Description(Hints.Path)] string path)
    {
        var info = roots.Resolve(path).Stat();
        return $"""
            size: {info.Size}
            created: {Date(info.Created)}
            modified: {Date(info.Modified)}
            accessed: {Date(info.Accessed)}
            isDirectory: {(info.Kind == EntryKind.Directory ? "true" : "false")}
            isFile: {(info.Kind == EntryKind.File ? "true" : "false")}
            permissions: {Convert.ToString((int)info.Mode & 0x1FF, 8).PadLeft(3, '0')}
            """;

        static string Date(DateTimeOffset time) =>
            time.ToString("ddd MMM dd yyyy HH:mm:ss 'GMT+0000 (Coordinated Universal Time)'", CultureInfo.InvariantCulture);
    }

    [McpServerTool(Name = "list_allowed_directories", ReadOnly = true)]
    [Description("Lists the folders that these tools can reach. Relative paths start in the first.")]
    public string ListAllowedDirectories() => $"Allowed directories:\n{string.Join('\n', roots.All)}";

    private static string Tag(Child child) => child.IsFolder ? "[DIR]" : "[FILE]";

    private static string Format(long bytes)
    {
        var power = Math.Min((int)long.Log2(bytes) / 10, Units.Length);
        var scaled = Math.Round((decimal)bytes / (1L << (10 * power)), 2, MidpointRounding.AwayFromZero);
        return power == 0 ? $"{bytes} B" : string.Create(CultureInfo.InvariantCulture, $"{scaled:F2} {Units[power - 1]}");
    }

    /// <summary>The entries by name, whatever its case. A link has its target's details, or none if that is out of reach.</summary>
    private List<(Child Child, EntryInfo? Info)> Inspect(string path, CancellationToken cancellation)
    {
        var place = roots.Resolve(path);
        using var folder = place.OpenFolder();
        var children = place.List(cancellation).OrderBy(child => child.Name.ToLowerInvariant(), StringComparer.Ordinal);
        return [.. children.Select(child => (child, Find(child)))];

        EntryInfo? Find(Child child)
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                return child.Kind == EntryKind.Link ? roots.Follow(child.Place)?.Find() : folder.Find(child.Name);
            }
            catch (Exception e) when (Toolbox.IsExpected(e))
            {
                return null;
            }
        }
    }
}
