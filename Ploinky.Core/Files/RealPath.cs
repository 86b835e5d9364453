namespace Ploinky.Core.Files;

/// <summary>Paths as the kernel sees them, for deciding whether one stays inside a folder.</summary>
public static class RealPath
{
    private const int MaxLinks = 40;

    /// <summary>The absolute path with every link followed. Parts that do not exist yet are kept as they are.</summary>
    /// <exception cref="IOException">The links form a loop.</exception>
    public static string Of(string path)
    {
        var pending = new Stack<string>();
        var resolved = Push(pending, Path.Combine(Path.IsPathRooted(path) ? "" : Environment.CurrentDirectory, path));
        var links = 0;
        while (pending.TryPop(out var name))
        {
            if (name == "..")
            {
                resolved = Path.GetDirectoryName(resolved) ?? resolved;
            }
            else if (new FileInfo(Path.Join(resolved, name)).LinkTarget is not { } target)
            {
                resolved = Path.Join(resolved, name);
            }
            else if (++links > MaxLinks)
            {
                throw new IOException($"Too many levels of symbolic links in '{path}'.");
            }
            else if (Push(pending, target) is { Length: > 0 } root)
            {
                resolved = root;
            }
        }

        return resolved;
    }

    /// <summary>Whether <paramref name="path"/> is <paramref name="folder"/> or lies below it. Both must be resolved already.</summary>
    public static bool IsWithin(string path, string folder, StringComparison comparison = StringComparison.Ordinal) =>
        path.StartsWith(folder, comparison)
        && (path.Length == folder.Length || Path.EndsInDirectorySeparator(folder) || path[folder.Length] == Path.DirectorySeparatorChar);

    /// <summary>Stacks the path's names, first on top, and returns its root.</summary>
    private static string Push(Stack<string> pending, string path)
    {
        var root = Path.GetPathRoot(path) ?? "";
        var names = path[root.Length..].Split(Path.DirectorySeparatorChar, StringSplitOptions.RemoveEmptyEntries);
        foreach (var name in Enumerable.Reverse(names).Where(name => name != "."))
        {
            pending.Push(name);
        }

        return root;
    }
}
