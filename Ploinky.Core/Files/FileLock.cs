using System.Diagnostics;

namespace Ploinky.Core.Files;

/// <summary>A lock between processes. The kernel releases it when its holder dies, so none is ever stale.</summary>
public static class FileLock
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(30);

    /// <summary>The lock, or null while someone else holds it.</summary>
    public static IDisposable? TryAcquire(string path)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        try
        {
            return File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException) when (File.Exists(path))
        {
            return null;
        }
    }

    /// <summary>Waits for a lock that is only ever held briefly.</summary>
    public static IDisposable Acquire(string path)
    {
        var started = Stopwatch.GetTimestamp();
        while (Stopwatch.GetElapsedTime(started) < Patience)
        {
            if (TryAcquire(path) is { } held)
            {
                return held;
            }

            Thread.Sleep(10);
        }

        throw new PloinkyException(
            $"Another Ploinky process has held {path} for {Patience.TotalSeconds} seconds. Let it finish, or stop it.");
    }
}
