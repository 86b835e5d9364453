using Microsoft.Win32.SafeHandles;

namespace Ploinky.Core.Disk;

/// <summary>
/// A folder held by its path, for systems other than Linux. It looks for a link just before each use, which leaves a gap.
/// </summary>
internal sealed class PortableFolder(string path) : Folder(path)
{
    public override EntryInfo? Find(string name)
    {
        var file = new FileInfo(PathOf(name));
        var size = file.Exists ? file.Length : 0;
        return (int)file.Attributes == -1
            ? null
            : new(KindOf(file), size, file.UnixFileMode, file.CreationTimeUtc, file.LastWriteTimeUtc, file.LastAccessTimeUtc);
    }

    public override IEnumerable<Entry> List() =>
        new DirectoryInfo(Path).EnumerateFileSystemInfos().Select(entry => new Entry(entry.Name, KindOf(entry)));

    public override ReadableFile OpenFile(string name) => Find(name) is var info && info?.Kind == EntryKind.File
        ? new(PathOf(name), File.OpenHandle(PathOf(name), share: FileShare.ReadWrite | FileShare.Delete), info)
        : throw NotAFile(info?.Kind, name);

    public override void CreateFolder(string name)
    {
        if (Find(name) is null)
        {
            Directory.CreateDirectory(PathOf(name));
        }
    }

    public override void SetMode(UnixFileMode mode)
    {
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(Path, mode);
        }
    }

    public override string ReadLink(string name) =>
        new FileInfo(PathOf(name)).LinkTarget ?? throw Failed(DiskError.Invalid, "readlink", name);

    public override void CreateLink(string name, string target) => File.CreateSymbolicLink(PathOf(name), target);

    public override void Move(string name, Folder destination, string newName, bool replace = false)
    {
        if (replace)
        {
            File.Move(PathOf(name), destination.PathOf(newName), overwrite: true);
            return;
        }

        if (destination.Find(newName) is not null)
        {
            throw new DiskException(DiskError.Exists, "rename", destination.PathOf(newName));
        }

        try
        {
            // Unlike File.Move, this takes an entry of any kind and never falls back to copying.
            Directory.Move(PathOf(name), destination.PathOf(newName));
        }
        catch (IOException e) when (e.HResult == (int)DiskError.OtherDevice)
        {
            throw Failed(DiskError.OtherDevice, "rename", name);
        }
    }

    public override bool DeleteFile(string name)
    {
        var kind = Find(name)?.Kind;
        if (kind is not null)
        {
            File.Delete(kind == EntryKind.Directory ? throw Failed(DiskError.IsDirectory, "unlink", name) : PathOf(name));
        }

        return kind is not null;
    }

    // .NET cannot open a folder, and so cannot flush one.
    public override void Flush()
    {
    }

    private protected override Folder OpenFolder(string name) => Find(name)?.Kind switch
    {
        EntryKind.Directory => new PortableFolder(PathOf(name)),
        null => throw Failed(DiskError.Missing, "open", name),
        EntryKind.Link => throw Failed(DiskError.IsLink, "open", name),
        _ => throw Failed(DiskError.NotDirectory, "open", name),
    };

    private protected override SafeFileHandle CreateFile(string name, UnixFileMode? mode)
    {
        var file = File.OpenHandle(PathOf(name), FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete);
        if (mode is not null && !OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(file, mode.Value);
        }

        return file;
    }

    private protected override void DeleteEmptyFolder(string name) => Directory.Delete(PathOf(name));

    private protected override void Close()
    {
    }

    private static EntryKind KindOf(FileSystemInfo entry) =>
        entry.Attributes.HasFlag(FileAttributes.ReparsePoint) ? EntryKind.Link
        : entry.Attributes.HasFlag(FileAttributes.Directory) ? EntryKind.Directory
        : EntryKind.File;
}
