using System.Diagnostics;
using Ploinky.Core.Workloads;
using Ploinky.Workloads.Lifecycle;
using Ploinky.Workloads.Logs;

namespace Ploinky.Workloads.HostProcesses;

/// <summary>An agent server that runs on this machine.</summary>
internal sealed class ProcessInstance : IInstance
{
    private readonly HostProcess _process;

    public ProcessInstance(ProcessStartInfo start, Uri url, WorkloadLog log)
    {
        (_process, Url) = (new(start, log, grace: TimeSpan.FromSeconds(5)), url);
        _ = log.CaptureAsync(_process.Output);
    }

    public Isolation Isolation => Isolation.None;

    public Uri Url { get; }

    public string? Container => null;

    public IEnumerable<int> ProcessIds => [_process.ProcessId!.Value];

    public Task<string> Ended => _process.Ended;

    public ValueTask DisposeAsync() => _process.DisposeAsync();
}
