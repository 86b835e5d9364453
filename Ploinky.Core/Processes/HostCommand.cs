using System.ComponentModel;
using System.Diagnostics;

namespace Ploinky.Core.Processes;

/// <summary>Runs a program of this machine to its end, with no input.</summary>
public static class HostCommand
{
    /// <summary>Returns the exit code. Cancelling kills the program and what it started.</summary>
    /// <param name="onLine">Given each line of output and errors, one at a time. A carriage return ends a line too.</param>
    public static async Task<int> RunAsync(ProcessStartInfo start, Action<string> onLine, CancellationToken cancellation)
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        using var process = Start(start);
        process.StandardInput.Close();

        var turn = new Lock();
        async Task ReadAsync(StreamReader output)
        {
            while (await output.ReadLineAsync(CancellationToken.None) is { } line)
            {
                lock (turn)
                {
                    onLine(line);
                }
            }
        }

        var reading = Task.WhenAll(ReadAsync(process.StandardOutput), ReadAsync(process.StandardError));
        await using (cancellation.Register(() => process.Kill(entireProcessTree: true)))
        {
            await process.WaitForExitAsync(CancellationToken.None);
        }

        // Something that it left in the background may keep the streams open for ever.
        await reading.WaitAsync(TimeSpan.FromSeconds(2), cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancellation.ThrowIfCancellationRequested();
        return process.ExitCode;
    }

    private static Process Start(ProcessStartInfo start)
    {
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception e)
        {
            throw new PloinkyException(
                Directory.Exists(start.WorkingDirectory)
                    ? $"Cannot run {start.FileName}: {new Win32Exception(e.NativeErrorCode).Message}. Check that it is installed."
                    : $"Cannot run {start.FileName} in {start.WorkingDirectory}, which does not exist.",
                e);
        }
    }
}
