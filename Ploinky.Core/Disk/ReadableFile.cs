using Microsoft.Win32.SafeHandles;

namespace Ploinky.Core.Disk;

/// <summary>An open regular file, and what it was like when it was opened.</summary>
public sealed class ReadableFile : IDisposable
{
    private readonly SafeFileHandle _handle;

    internal ReadableFile(string path, SafeFileHandle handle, EntryInfo info) => (Path, _handle, Info) = (path, handle, info);

    public string Path { get; }

    public EntryInfo Info { get; }

    /// <summary>Fills the buffer, or as much of it as the file has from <paramref name="offset"/> on, and returns that part.</summary>
    public Span<byte> Read(Span<byte> buffer, long offset)
    {
        var filled = 0;
        while (filled < buffer.Length && RandomAccess.Read(_handle, buffer[filled..], offset + filled) is > 0 and var read)
        {
            filled += read;
        }

        return buffer[..filled];
    }

    /// <summary>Closing the stream closes the file.</summary>
    public Stream AsStream() => new FileStream(_handle, FileAccess.Read, bufferSize: 0);

    public void Dispose() => _handle.Dispose();
}
