using Ploinky.Core.Disk;

namespace Ploinky.Core.Files;

/// <summary>Replaces a file so that a reader, or a crash, sees the old content or the new and never a mix.</summary>
public static class AtomicFile
{
    public const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    /// <summary>Writes the file with <paramref name="mode"/> or, when that is null, the mode that it already has.</summary>
    public static void Write(string path, ReadOnlySpan<byte> content, UnixFileMode? mode = null)
    {
        var temporary = Path.Join(Path.GetDirectoryName(path), $".{Guid.NewGuid():N}.tmp");
        try
        {
            using (var stream = Create(temporary, mode ?? ModeOf(path)))
            {
                stream.Write(content);
                stream.Flush(flushToDisk: true);
            }

            File.Move(temporary, path, overwrite: true);
        }
        catch (IOException e) when (DiskException.IsFull(e))
        {
            // .NET's own message would name the temporary file.
            File.Delete(temporary);
            throw new DiskException(DiskError.Full, "write", path);
        }
        catch when (File.Exists(temporary))
        {
            File.Delete(temporary);
            throw;
        }
    }

    private static UnixFileMode? ModeOf(string path) =>
        !OperatingSystem.IsWindows() && File.Exists(path) ? File.GetUnixFileMode(path) : null;

    private static FileStream Create(string path, UnixFileMode? mode)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write, BufferSize = 0 };
        if (mode is null || OperatingSystem.IsWindows())
        {
            return new FileStream(path, options);
        }

        // Created with the mode so that it is never more open, then set again because the umask applies to creation.
        options.UnixCreateMode = mode;
        var stream = new FileStream(path, options);
        File.SetUnixFileMode(stream.SafeFileHandle, mode.Value);
        return stream;
    }
}
