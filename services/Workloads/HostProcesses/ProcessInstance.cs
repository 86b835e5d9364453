using System.Diagnostics;
using Ploinky.Core.Processes;
using Ploinky.Core.Workloads;
using Ploinky.Workloads.Lifecycle;
using Ploinky.Workloads.Logs;

namespace Ploinky.Workloads.HostProcesses;

internal sealed class ProcessInstance : IInstance
{
    private const string MarkerName = "PLOINKY_INSTANCE";

    private readonly string _marker = Guid.NewGuid().ToString("N");
    private readonly Process _process;
    private readonly Task _output;

    public ProcessInstance(ProcessStartInfo start, Uri url, WorkloadLog log)
    {
        start.Environment[MarkerName] = _marker;
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        _process = Process.Start(start)!;
        _output = Task.WhenAll(log.CaptureAsync(_process.StandardOutput.BaseStream), log.CaptureAsync(_process.StandardError.BaseStream));
        Url = url;
        Ended = WaitAsync();
    }

    public Isolation Isolation => Isolation.None;

    public Uri Url { get; }

    public string? Container => null;

    public Task<string> Ended { get; }

    public async ValueTask DisposeAsync()
    {
        // The agent server takes the end of its input as the order to stop, so it also stops if this service is killed.
        _process.StandardInput.Close();
        await ((Task)Ended.WaitAsync(TimeSpan.FromSeconds(5))).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _process.Kill(entireProcessTree: true);
        await Ended;
        _process.Dispose();
    }

    private async Task<string> WaitAsync()
    {
        await _process.WaitForExitAsync();

        // A server that was killed could not end its commands. They would run beside their own retries.
        new ProcessTree(root: null, $"{MarkerName}={_marker}").Kill();
        await _output.WaitAsync(TimeSpan.FromSeconds(1)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return $"exited with code {_process.ExitCode}";
    }
}
