using System.Buffers;
using System.Runtime.Versioning;
using System.Text;
using Microsoft.Win32.SafeHandles;
using static Ploinky.Core.Disk.Libc;

namespace Ploinky.Core.Disk;

/// <summary>A folder held by a descriptor. The kernel refuses links in the same call that does the work.</summary>
[SupportedOSPlatform("linux")]
internal sealed class LinuxFolder(string path, SafeFileHandle handle) : Folder(path)
{
    private const int NewFileMode = 0b110_110_110;
    private const int NewFolderMode = 0b111_111_111;

    private readonly SafeFileHandle _handle = handle;

    public static LinuxFolder Top() => Libc.Open("/", PathOnly | CloseOnExec, 0) is >= 0 and var descriptor
        ? new("/", new(descriptor, ownsHandle: true))
        : throw new DiskException(LastError, "open", "/");

    public override EntryInfo? Find(string name) => StatusAt(_handle, name, AtNoFollow, StatusFields, out var status) switch
    {
        0 => status.ToInfo(),
        _ when LastError == DiskError.Missing => null,
        _ => throw Failed(LastError, "stat", name),
    };

    public override IEnumerable<Entry> List()
    {
        using var readable = OpenHandle(".", FolderOnly);
        var buffer = ArrayPool<byte>.Shared.Rent(32 * 1024);
        try
        {
            while ((int)Check(ReadEntries(readable, buffer, buffer.Length), "scandir", "") is > 0 and var filled)
            {
                // struct linux_dirent64 has its length at 16, its type at 18 and its name from 19.
                for (var at = 0; at < filled; at += BitConverter.ToUInt16(buffer, at + 16))
                {
                    var name = Encoding.UTF8.GetString(buffer, at + 19, buffer.AsSpan(at + 19).IndexOf((byte)0));
                    if (name is not ("." or ".."))
                    {
                        // Some file systems leave the type out.
                        var type = buffer[at + 18];
                        yield return new(name, type == 0 ? Find(name)?.Kind ?? EntryKind.Other : Status.KindOf(type));
                    }
                }
            }
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    public override ReadableFile OpenFile(string name)
    {
        var file = OpenHandle(name, NonBlocking | NoTerminal);
        var info = StatusAt(file, "", AtEmptyPath, StatusFields, out var status) == 0 ? status.ToInfo() : null;
        if (info?.Kind == EntryKind.File)
        {
            return new(PathOf(name), file, info);
        }

        file.Dispose();
        throw NotAFile(info?.Kind, name);
    }

    // A file with no name goes when its process does. Some file systems, such as NFS, cannot make one.
    public override Draft CreateDraft(UnixFileMode? mode = null) =>
        OpenAt(_handle, ".", Unnamed | WriteOnly | CloseOnExec, (int?)mode ?? NewFileMode) is >= 0 and var descriptor
            ? new(this, new(descriptor, ownsHandle: true), temporaryName: null)
            : base.CreateDraft(mode);

    public override void CreateFolder(string name)
    {
        if (MakeFolderAt(_handle, name, NewFolderMode) < 0 && LastError != DiskError.Exists)
        {
            throw Failed(LastError, "mkdir", name);
        }
    }

    public override void SetMode(UnixFileMode mode)
    {
        using var readable = OpenHandle(".", FolderOnly);
        File.SetUnixFileMode(readable, mode);
    }

    public override string ReadLink(string name)
    {
        Span<byte> target = stackalloc byte[MaxPath];
        return Encoding.UTF8.GetString(target[..(int)Check(ReadLinkAt(_handle, name, target, target.Length), "readlink", name)]);
    }

    public override void CreateLink(string name, string target) => Check(SymbolicLinkAt(target, _handle, name), "symlink", name);

    public override void Move(string name, Folder destination, string newName, bool replace = false)
    {
        var to = (LinuxFolder)destination;
        var result = RenameAt(_handle, name, to._handle, newName, replace ? 0 : RenameNoReplace);
        if (result < 0 && LastError == DiskError.Invalid && !replace)
        {
            // This file system takes no flags.
            result = to.Find(newName) is null
                ? RenameAt(_handle, name, to._handle, newName, 0)
                : throw to.Failed(DiskError.Exists, "rename", newName);
        }

        to.Check(result, "rename", newName);
    }

    public override void Swap(string name, Folder other, string otherName)
    {
        var to = (LinuxFolder)other;
        var result = RenameAt(_handle, name, to._handle, otherName, RenameExchange);
        if (result < 0 && LastError == DiskError.Invalid)
        {
            base.Swap(name, other, otherName);
            return;
        }

        to.Check(result, "rename", otherName);
    }

    public override bool DeleteFile(string name) => Unlink(name, 0);

    public override void Flush()
    {
        using var readable = OpenHandle(".", FolderOnly);
        RandomAccess.FlushToDisk(readable);
    }

    /// <summary>Gives a name to a file that was made without one.</summary>
    internal void Attach(SafeFileHandle file, string name) =>
        Check(LinkAt(_handle, $"/proc/self/fd/{file.DangerousGetHandle()}", _handle, name, AtFollow), "link", name);

    private protected override Folder OpenFolder(string name)
    {
        var descriptor = OpenAt(_handle, name, PathOnly | FolderOnly | NoFollow | CloseOnExec, 0);
        if (descriptor >= 0)
        {
            return new LinuxFolder(PathOf(name), new(descriptor, ownsHandle: true));
        }

        var error = LastError;
        throw Failed(error == DiskError.NotDirectory && Find(name)?.Kind == EntryKind.Link ? DiskError.IsLink : error, "open", name);
    }

    private protected override SafeFileHandle CreateFile(string name, UnixFileMode? mode) =>
        OpenHandle(name, CreateNew | WriteOnly, (int?)mode ?? NewFileMode);

    private protected override void DeleteEmptyFolder(string name) => Unlink(name, AtRemoveFolder);

    private protected override void Close() => _handle.Dispose();

    private SafeFileHandle OpenHandle(string name, int flags, int mode = 0) =>
        new(Check(OpenAt(_handle, name, flags | NoFollow | CloseOnExec, mode), "open", name), ownsHandle: true);

    private bool Unlink(string name, int flags) =>
        UnlinkAt(_handle, name, flags) == 0 || (LastError == DiskError.Missing ? false : throw Failed(LastError, "unlink", name));

    private nint Check(nint result, string operation, string name) => result >= 0 ? result : throw Failed(LastError, operation, name);
}
