using Microsoft.Win32.SafeHandles;

namespace Ploinky.Core.Disk;

/// <summary>A file being written. It appears under its name whole, or leaves nothing behind.</summary>
public sealed class Draft : IDisposable
{
    private readonly Folder _folder;
    private readonly SafeFileHandle _handle;
    private string? _temporaryName;

    internal Draft(Folder folder, SafeFileHandle handle, string? temporaryName) =>
        (_folder, _handle, _temporaryName) = (folder, handle, temporaryName);

    public long Length { get; private set; }

    public DateTimeOffset Modified => File.GetLastWriteTimeUtc(_handle);

    public void Write(ReadOnlySpan<byte> bytes)
    {
        RandomAccess.Write(_handle, bytes, Length);
        Length += bytes.Length;
    }

    /// <summary>Takes the mode of <paramref name="original"/> and, where this process may give it, its owner.</summary>
    public void Resemble(EntryInfo original)
    {
        if (!OperatingSystem.IsWindows())
        {
            // The right to run as the owner must not pass to another owner.
            var owned = original.Owner is var (user, group) && Libc.SetOwner(_handle, user, group) == 0;
            File.SetUnixFileMode(_handle, owned ? original.Mode : original.Mode & ~(UnixFileMode.SetUser | UnixFileMode.SetGroup));
        }
    }

    /// <summary>Returns when the content is on the disk.</summary>
    public void Flush() => RandomAccess.FlushToDisk(_handle);

    /// <summary>Flushes the content and gives it its name. The name is on the disk after the folder's own flush.</summary>
    public void Publish(string name, bool replace = false)
    {
        Flush();
        if (_temporaryName is null && OperatingSystem.IsLinux())
        {
            if (!replace)
            {
                ((LinuxFolder)_folder).Attach(_handle, name);
                return;
            }

            // Only a rename replaces a file in one step, and it needs a name to start from.
            ((LinuxFolder)_folder).Attach(_handle, _temporaryName = Folder.TemporaryName());
        }

        _folder.Move(_temporaryName!, _folder, name, replace);
        _temporaryName = null;
    }

    public void Dispose()
    {
        _handle.Dispose();
        if (_temporaryName is not null)
        {
            _folder.DeleteFile(_temporaryName);
        }
    }
}
