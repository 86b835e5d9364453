using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Workspaces;
using Ploinky.ServiceDefaults;

namespace Ploinky.SoplangAgent.Files;

/// <summary>The folder in which documents are looked for, and the limits of what they and their editors may touch.</summary>
internal sealed class DocumentRoot
{
    private const string Setting = "SOPLANG_WORKSPACE_ROOT";

    private static readonly Limit FileSize = new("SOPLANG_MAX_FILE_BYTES", 32 * Limit.MiB, "bytes");

    private readonly Workspace _workspace;
    private readonly Limit _fileSize;

    public DocumentRoot(Workspace workspace, IConfiguration configuration)
    {
        (_workspace, _fileSize) = (workspace, configuration.Read(FileSize));
        string? Folder(string setting) => configuration[setting] is { Length: > 0 } value ? Path.Combine(workspace.Root, value) : null;
        FullPath = RealPath.Of(new[] { Folder(Setting), Folder("PLOINKY_CWD") }.FirstOrDefault(Directory.Exists) ?? workspace.Root);
        Misconfiguration = Folder(Setting) is { } chosen && !Directory.Exists(chosen) ? $"{Setting} is not a folder: {chosen}" : null;
    }

    public string FullPath { get; }

    /// <summary>Why the root is not the one that the user chose.</summary>
    public string? Misconfiguration { get; }

    public string Relative(string fullPath) => Path.GetRelativePath(FullPath, fullPath).Replace(Path.DirectorySeparatorChar, '/');

    /// <summary>Whether a resolved path holds secrets or state, of this workspace or of one nested in it.</summary>
    public bool IsPrivate(string fullPath) =>
        _workspace.IsPrivate(fullPath) || (!RealPath.IsWithin(fullPath, _workspace.Home) && HasFolder(fullPath, ".ploinky"));

    /// <summary>The path with links followed, if it stays in the workspace and away from its secrets.</summary>
    public string Readable(string path)
    {
        if (string.IsNullOrWhiteSpace(path) || path.Contains('\0'))
        {
            throw new PloinkyException($"'{path}' is not a path.");
        }

        var resolved = RealPath.Of(Path.Combine(FullPath, path));
        return !RealPath.IsWithin(resolved, FullPath) && !RealPath.IsWithin(resolved, _workspace.Root)
            ? throw new PloinkyException($"'{path}' is outside the workspace.")
            : IsPrivate(resolved) ? throw new PloinkyException($"'{path}' is private to Ploinky.") : resolved;
    }

    /// <summary>As <see cref="Readable"/>, and not among the files from which Git or Ploinky would run a command.</summary>
    public string Writable(string path) =>
        Readable(path) is var resolved && (HasFolder(resolved, ".git") || (HasFolder(resolved, ".ploinky") && !IsMarkdown(resolved)))
            ? throw new PloinkyException($"'{path}' belongs to Git or Ploinky, and cannot be written from a document.")
            : resolved;

    public static bool IsMarkdown(ReadOnlySpan<char> path) => path.EndsWith(".md", StringComparison.OrdinalIgnoreCase);

    /// <summary>The content of a resolved path. Errors name it relative to the root.</summary>
    public byte[] ReadBytes(string fullPath)
    {
        var file = new FileInfo(fullPath);
        try
        {
            // A pipe or a device has no length either, and opening one could block for ever.
            return !file.Exists ? throw new InputException(Relative(fullPath), null, "The file does not exist.")
                : file.Length > _fileSize.Value ? throw new InputException(Relative(fullPath), null, _fileSize.ExceededBy("The file"))
                : file.Length == 0 ? []
                : File.ReadAllBytes(fullPath);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException(Relative(fullPath), null, e.Message);
        }
    }

    /// <returns>Whether the file is different now.</returns>
    public bool WriteBytes(string fullPath, byte[] content)
    {
        if (content.Length > _fileSize.Value)
        {
            throw new InputException(Relative(fullPath), null, _fileSize.ExceededBy("The file"));
        }

        if (new FileInfo(fullPath) is { Exists: true } file && file.Length == content.Length && ReadBytes(fullPath).SequenceEqual(content))
        {
            return false;
        }

        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(fullPath)!);
            AtomicFile.Write(fullPath, Directory.Exists(fullPath) ? throw new IOException("It is a folder.") : content);
            return true;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new InputException(Relative(fullPath), null, e.Message);
        }
    }

    private bool HasFolder(string fullPath, string name) =>
        Relative(fullPath).Split('/').Contains(name, StringComparer.OrdinalIgnoreCase);
}
