using Microsoft.Win32.SafeHandles;
using Ploinky.Core.Files;

namespace Ploinky.Router.Audit;

/// <summary>A file of lines that is rotated by size into <c>NAME.1</c>, <c>NAME.2</c> and so on. Several Routers may share it.</summary>
/// <param name="count">How many files are kept, with the one being written.</param>
internal sealed class AuditFile(string path, long size, int count)
{
    private const int Block = 64 * 1024;

    /// <summary>Adds whole lines, or nothing.</summary>
    public void Append(ReadOnlySpan<byte> lines)
    {
        using var turn = FileLock.Acquire($"{path}.lock");
        if (new FileInfo(path) is { Exists: true, Length: > 0 } present && present.Length + lines.Length > size)
        {
            Rotate();
        }

        var options = new FileStreamOptions { Mode = FileMode.OpenOrCreate, Access = FileAccess.ReadWrite, Share = FileShare.ReadWrite };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = AtomicFile.OwnerOnly;
        }

        using var file = new FileStream(path, options);
        var (handle, length) = (file.SafeFileHandle, file.Length);
        Span<byte> last = [(byte)'\n'];
        RandomAccess.Read(handle, last, Math.Max(0, length - 1));
        try
        {
            // A crash may have left half a line, which must not swallow the next.
            RandomAccess.Write(handle, last[0] == '\n' ? default : "\n"u8, length);
            RandomAccess.Write(handle, lines, last[0] == '\n' ? length : length + 1);
        }
        catch (IOException)
        {
            RandomAccess.SetLength(handle, length);
            throw;
        }
    }

    /// <summary>Every line, the newest first.</summary>
    public IEnumerable<ReadOnlyMemory<byte>> ReadBackwards()
    {
        List<(SafeFileHandle Handle, long Length)> files = [];
        try
        {
            // Opened together, so that a rotation meanwhile neither repeats nor skips one.
            using (FileLock.Acquire($"{path}.lock"))
            {
                files.AddRange(
                    from name in Enumerable.Range(0, count).Select(NameOf).Where(File.Exists)
                    let handle = File.OpenHandle(name, share: FileShare.ReadWrite | FileShare.Delete)
                    select (handle, RandomAccess.GetLength(handle)));
            }

            foreach (var line in files.SelectMany(file => LinesOf(file.Handle, file.Length)).Where(line => !line.IsEmpty))
            {
                yield return line;
            }
        }
        finally
        {
            files.ForEach(file => file.Handle.Dispose());
        }
    }

    private static IEnumerable<ReadOnlyMemory<byte>> LinesOf(SafeFileHandle file, long end)
    {
        ReadOnlyMemory<byte> rest = default;
        for (; end > 0; end -= Block)
        {
            var length = (int)Math.Min(Block, end);
            var bytes = new byte[length + rest.Length];
            RandomAccess.Read(file, bytes.AsSpan(0, length), end - length);
            rest.CopyTo(bytes.AsMemory(length));
            for (rest = bytes; rest.Span.LastIndexOf((byte)'\n') is >= 0 and var at; rest = rest[..at])
            {
                yield return rest[(at + 1)..];
            }
        }

        yield return rest;
    }

    private string NameOf(int age) => age == 0 ? path : $"{path}.{age}";

    private void Rotate()
    {
        File.Delete(NameOf(count - 1));
        foreach (var age in Enumerable.Range(0, count - 1).Reverse().Where(age => File.Exists(NameOf(age))))
        {
            File.Move(NameOf(age), NameOf(age + 1));
        }
    }
}
