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

    /// <summary>Looks without changing anything. Two who look at once do not see each other.</summary>
    public static bool IsHeld(string path)
    {
        try
        {
            (File.Exists(path) ? File.OpenHandle(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite) : null)?.Dispose();
            return false;
        }
        catch (IOException)
        {
            return File.Exists(path);
        }
    }

    /// <summary>Waits for a lock that is held through a clone, a hook or a start, however long that takes.</summary>
    public static async Task<IDisposable> AcquireAsync(string path, Feedback feedback, CancellationToken cancellation)
    {
        while (true)
        {
            if (TryAcquire(path) is { } held)
            {
                return held;
            }

            feedback.Progress("Waiting for another ploinky command to finish");
            await Task.Delay(50, cancellation);
        }
    }

    /// <summary>Waits for a lock that is only ever held briefly.</summary>
    public static IDisposable Acquire(string path) =>
        TryAcquire(path, Patience) ?? throw new PloinkyException(
            $"Another Ploinky process has held {path} for {Patience.TotalSeconds} seconds. Let it finish, or stop it.");

    public static IDisposable? TryAcquire(string path, TimeSpan patience)
    {
        var started = Stopwatch.GetTimestamp();
        while (Stopwatch.GetElapsedTime(started) < patience)
        {
            if (TryAcquire(path) is { } held)
            {
                return held;
            }

            Thread.Sleep(10);
        }

        return null;
    }
}
