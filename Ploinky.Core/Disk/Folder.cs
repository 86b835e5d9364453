using Microsoft.Win32.SafeHandles;

namespace Ploinky.Core.Disk;

/// <summary>
/// An open folder whose content someone else controls. Every operation takes one name and none follows a link, so what was
/// checked by path cannot be swapped for a link before it is used.
/// </summary>
public abstract class Folder : IDisposable
{
    /// <summary>The longest path that is entered. It also bounds every recursion over a tree.</summary>
    public const int MaxPath = 4096;

    private const string TemporaryPrefix = ".ploinky-";
    private const string TemporarySuffix = ".tmp";

    private protected Folder(string path) => Path = path;

    public string Path { get; }

    /// <summary>Opens an absolute path that has no link in it.</summary>
    /// <param name="create">Whether missing folders are made.</param>
    /// <exception cref="DiskException">A part is missing, a link or not a folder.</exception>
    public static Folder Open(string path, bool create = false)
    {
        var top = System.IO.Path.GetPathRoot(path)!;
        var folder = OperatingSystem.IsLinux() && Environment.Is64BitProcess ? (Folder)LinuxFolder.Top() : new PortableFolder(top);
        foreach (var name in path[top.Length..].Split(System.IO.Path.DirectorySeparatorChar, StringSplitOptions.RemoveEmptyEntries))
        {
            using var parent = folder;
            if (create && parent.Find(name) is null)
            {
                parent.CreateFolder(name);
                parent.Flush();
            }

            folder = parent.Enter(name);
        }

        return folder;
    }

    /// <summary>A name for work in progress, which listings leave out.</summary>
    public static string TemporaryName() => $"{TemporaryPrefix}{Guid.NewGuid():N}{TemporarySuffix}";

    public static bool IsTemporary(string name) =>
        name.Length == TemporaryPrefix.Length + 32 + TemporarySuffix.Length
        && name.StartsWith(TemporaryPrefix, StringComparison.Ordinal)
        && name.EndsWith(TemporarySuffix, StringComparison.Ordinal);

    public string PathOf(string name) => System.IO.Path.Join(Path, name);

    public Folder Enter(string name) =>
        Path.Length + name.Length < MaxPath ? OpenFolder(name) : throw Failed(DiskError.NameTooLong, "open", name);

    /// <summary>The entry, or null if there is none. <c>.</c> is this folder.</summary>
    public abstract EntryInfo? Find(string name);

    /// <summary>The entries in the disk's own order, read as they are asked for.</summary>
    public abstract IEnumerable<Entry> List();

    /// <summary>Opens a regular file. A pipe or a device is refused without waiting on it.</summary>
    public abstract ReadableFile OpenFile(string name);

    /// <summary>Starts a file that nobody sees until it is published.</summary>
    /// <param name="mode">Null for the mode of any new file.</param>
    public virtual Draft CreateDraft(UnixFileMode? mode = null)
    {
        var name = TemporaryName();
        return new(this, CreateFile(name, mode), name);
    }

    /// <summary>Does nothing if the name is taken.</summary>
    public abstract void CreateFolder(string name);

    public abstract void SetMode(UnixFileMode mode);

    public abstract string ReadLink(string name);

    public abstract void CreateLink(string name, string target);

    /// <summary>Renames in one step. With <paramref name="replace"/>, neither side may be a folder.</summary>
    public abstract void Move(string name, Folder destination, string newName, bool replace = false);

    /// <summary>Exchanges two entries of any kind. If that fails, both are where they were.</summary>
    public virtual void Swap(string name, Folder other, string otherName)
    {
        var aside = TemporaryName();
        other.Move(otherName, other, aside);
        try
        {
            Move(name, other, otherName);
        }
        catch
        {
            other.Move(aside, other, otherName);
            throw;
        }

        other.Move(aside, this, name);
    }

    /// <summary>Removes anything but a folder. False if it was not there.</summary>
    public abstract bool DeleteFile(string name);

    /// <summary>Removes an entry and all that it holds. One that is missing is fine.</summary>
    public void DeleteTree(string name)
    {
        if (Find(name)?.Kind != EntryKind.Directory)
        {
            DeleteFile(name);
            return;
        }

        using (var folder = Enter(name))
        {
            foreach (var entry in folder.List().ToList())
            {
                folder.DeleteTree(entry.Name);
            }
        }

        DeleteEmptyFolder(name);
    }

    /// <summary>Returns when this folder's names are on the disk.</summary>
    public abstract void Flush();

    public void Dispose()
    {
        Close();
        GC.SuppressFinalize(this);
    }

    private protected abstract Folder OpenFolder(string name);

    private protected abstract SafeFileHandle CreateFile(string name, UnixFileMode? mode);

    private protected abstract void DeleteEmptyFolder(string name);

    private protected abstract void Close();

    private protected DiskException Failed(DiskError error, string operation, string name) => new(error, operation, PathOf(name));

    private protected DiskException NotAFile(EntryKind? kind, string name) => kind switch
    {
        null => Failed(DiskError.Missing, "open", name),
        EntryKind.Directory => Failed(DiskError.IsDirectory, "read", name),
        EntryKind.Link => Failed(DiskError.IsLink, "open", name),
        _ => Failed(DiskError.Invalid, "read", name),
    };
}
