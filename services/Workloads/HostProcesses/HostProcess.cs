using System.ComponentModel;
using System.Diagnostics;
using Ploinky.Core;
using Ploinky.Core.Processes;
using Ploinky.Workloads.Logs;
using Ploinky.Workloads.Stdio;

namespace Ploinky.Workloads.HostProcesses;

/// <summary>A program of this machine and all that it starts. The end of its input tells it to stop, even if we are killed.</summary>
internal sealed class HostProcess : IStdioCopy
{
    private const string MarkerName = "PLOINKY_INSTANCE";

    /// <summary>All that a workload inherits. The rest of this service's environment holds keys.</summary>
    private static readonly string[] Inherited =
        ["PATH", "HOME", "USER", "LOGNAME", "SHELL", "LANG", "LC_ALL", "TZ", "TMPDIR", "DOTNET_ROOT", "DOTNET_TC_CallCounting"];

    private readonly string _marker = Guid.NewGuid().ToString("N");
    private readonly Process _process;
    private readonly TimeSpan _grace;

    /// <param name="grace">How long it has to stop by itself.</param>
    public HostProcess(ProcessStartInfo start, WorkloadLog log, TimeSpan grace)
    {
        start.Environment[MarkerName] = _marker;
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        try
        {
            (_process, _grace) = (Process.Start(start)!, grace);
        }
        catch (Win32Exception e)
        {
            var why = Directory.Exists(start.WorkingDirectory) ? new Win32Exception(e.NativeErrorCode).Message : "its folder is gone";
            throw new PloinkyException($"Cannot run {start.FileName} in {start.WorkingDirectory}: {why}.", e);
        }

        ProcessId = _process.Id;
        Ended = WaitAsync(log.CaptureAsync(_process.StandardError.BaseStream));
    }

    public Stream Output => _process.StandardOutput.BaseStream;

    public int? ProcessId { get; }

    public Task<string> Ended { get; }

    public static ProcessStartInfo Prepare(
        string program, IEnumerable<string> arguments, string folder, IEnumerable<KeyValuePair<string, string>> environment)
    {
        var start = new ProcessStartInfo(program, arguments) { WorkingDirectory = folder };
        start.Environment.Keys.Except(Inherited).ToList().ForEach(name => start.Environment.Remove(name));
        foreach (var (name, value) in environment)
        {
            start.Environment[name] = value;
        }

        return start;
    }

    public Task FeedAsync(Stream input, CancellationToken cancellation) =>
        input.CopyToAsync(_process.StandardInput.BaseStream, cancellation);

    public async ValueTask DisposeAsync()
    {
        await _process.StandardInput.BaseStream.DisposeAsync();
        await ((Task)Ended.WaitAsync(_grace)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _process.Kill(entireProcessTree: true);
        await Ended;
        await Output.DisposeAsync();
        await _process.StandardError.BaseStream.DisposeAsync();
        _process.Dispose();
    }

    private async Task<string> WaitAsync(Task errors)
    {
        await _process.WaitForExitAsync();

        // A server that was killed could not end its commands. They would run beside their own retries.
        new ProcessTree(root: null, $"{MarkerName}={_marker}").Kill();
        await errors.WaitAsync(TimeSpan.FromSeconds(1)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return $"exited with code {_process.ExitCode}";
    }
}
