using Ploinky.Core.Files;
using Ploinky.Core.Workspaces;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.StaticFiles;

/// <summary>Finds the file for a URL: <c>/agent/path</c> in that agent's code, and otherwise <c>/path</c> in the static agent's.</summary>
internal sealed class AgentFiles(WorkloadDirectory directory, Workspace workspace)
{
    private static readonly string[] Indexes = ["index.html", "index.htm", "default.html"];
    private static readonly string[] Configuration = ["manifest.json", "mcp-config.json"];

    /// <summary>The file, and whether it is a folder's index.</summary>
    public (FileInfo File, bool IsIndex)? Find(string path)
    {
        var table = directory.Current;
        var names = path.Split('/', StringSplitOptions.RemoveEmptyEntries);
        return (names is [var first, .. var rest] ? Find(table.Find(first)?.CodePath, rest) : null)
            ?? Find(table.Find(table.StaticAgent ?? "")?.CodePath, names);
    }

    private static bool IsHidden(string name) =>
        name.StartsWith('.') || name.AsSpan().ContainsAny('\0', '\\') || Configuration.Contains(name, StringComparer.OrdinalIgnoreCase);

    private (FileInfo, bool)? Find(string? folder, string[] names)
    {
        if (folder is null || names.Any(IsHidden))
        {
            return null;
        }

        var path = Path.Join([folder, .. names]);
        var isFolder = Directory.Exists(path);
        var candidates = isFolder ? Indexes.Select(index => Path.Join(path, index)) : [path];
        return candidates.Select(candidate => Servable(folder, candidate)).FirstOrDefault(file => file is not null) is { } found
            ? (found, isFolder)
            : null;
    }

    /// <summary>A link is judged by where it leads.</summary>
    private FileInfo? Servable(string folder, string path)
    {
        try
        {
            var real = RealPath.Of(path);
            var allowed = RealPath.IsWithin(real, folder)
                && !workspace.IsPrivate(real)
                && !real[folder.Length..].Split(Path.DirectorySeparatorChar).Any(IsHidden);
            return allowed && new FileInfo(real) is { Exists: true } file ? file : null;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
