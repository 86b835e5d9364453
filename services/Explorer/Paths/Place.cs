using Ploinky.Core;
using Ploinky.Core.Disk;

namespace Ploinky.Explorer.Paths;

/// <summary>An entry of a folder that was listed.</summary>
internal sealed record Child(Place Place, string Name, EntryKind Kind)
{
    public bool IsFolder => Kind == EntryKind.Directory;
}

/// <summary>
/// A path that <see cref="Roots"/> has allowed, and the tools' only access to the disk. No link is followed from here on,
/// so one that appears after the check makes the operation fail.
/// </summary>
internal sealed class Place(string path, Secrets secrets)
{
    public string Path => path;

    public string Name => System.IO.Path.GetFileName(path) is { Length: > 0 } name ? name : ".";

    /// <summary>Whether secrets lie below it, or it is one of the few open entries of a private folder.</summary>
    public bool IsFixed => secrets.AreBelow(path) || secrets.Hide(Parent);

    public bool IsInRepos => secrets.AreRepos(path);

    public bool IsRepo => secrets.IsRepo(path);

    private string Parent => System.IO.Path.GetDirectoryName(path) ?? path;

    public EntryInfo? Find()
    {
        try
        {
            using var parent = Folder.Open(Parent);
            return parent.Find(Name);
        }
        catch (DiskException e) when (e.Error is DiskError.Missing or DiskError.NotDirectory)
        {
            return null;
        }
    }

    public EntryInfo Stat() => Find() ?? throw new DiskException(DiskError.Missing, "stat", path);

    public ReadableFile OpenFile()
    {
        using var parent = OpenParent();
        return parent.OpenFile(Name);
    }

    public Folder OpenParent(bool create = false) => Open(Parent, create, "open");

    public Folder OpenFolder(bool create = false) => Open(path, create, create ? "mkdir" : "scandir");

    /// <summary>The folder's entries by name, without the private ones and without work in progress.</summary>
    public List<Child> List(CancellationToken cancellation)
    {
        using var folder = OpenFolder();
        List<Child> children = [];
        foreach (var (name, kind) in folder.List())
        {
            cancellation.ThrowIfCancellationRequested();
            if (folder.PathOf(name) is var child && !secrets.Hide(child) && !Folder.IsTemporary(name))
            {
                children.Add(new(new(child, secrets), name, kind));
            }
        }

        children.Sort((a, b) => string.CompareOrdinal(a.Name, b.Name));
        return children;
    }

    /// <summary>For walks, which pass over a folder that has gone or cannot be read.</summary>
    public List<Child>? TryList(CancellationToken cancellation)
    {
        try
        {
            return List(cancellation);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private Folder Open(string folder, bool create, string operation)
    {
        for (var above = folder; create && above is not null; above = System.IO.Path.GetDirectoryName(above))
        {
            if (secrets.Hide(above) && new Place(above, secrets).Find() is null)
            {
                throw new PloinkyException($"Access denied: {above} is the workspace's own to create");
            }
        }

        try
        {
            return Folder.Open(folder, create);
        }
        catch (DiskException e)
        {
            // The caller asked about the whole path, not about the part of it that failed.
            throw new DiskException(e.Error, operation, path);
        }
    }
}
