using System.Runtime.CompilerServices;
using Ploinky.Core;
using Ploinky.Core.Manifests;
using Ploinky.Core.Workloads;
using Ploinky.Workloads.Exec;
using Ploinky.Workloads.Logs;

namespace Ploinky.Workloads.Probes;

/// <summary>Runs a manifest's probes beside the agent.</summary>
internal sealed class HealthMonitor(AgentControl control, TimeProvider time)
{
    /// <summary>Completes, with the reason, once the liveness probe has reached its threshold. Without a probe it never does.</summary>
    public async Task<string> WhenUnwellAsync(WorkloadSpec spec, Uri url, CancellationToken cancellation) =>
        spec.Health.Liveness is { } probe
            ? $"Its liveness probe {await Verdicts(spec.Name, url, probe, cancellation).FirstAsync(why => why is not null, cancellation)}"
            : await new TaskCompletionSource<string>().Task.WaitAsync(cancellation);

    /// <summary>Null each time that the agent becomes ready, and a warning each time that it fails to.</summary>
    public async IAsyncEnumerable<string?> ReadinessAsync(
        WorkloadSpec spec, Uri url, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var verdicts = spec.Health.Readiness is { } probe
            ? Verdicts(spec.Name, url, probe, cancellation)
            : new string?[1].ToAsyncEnumerable();
        await foreach (var why in verdicts)
        {
            yield return why is null ? null : $"Container failed to become ready: its readiness probe {why}.";
        }
    }

    private IAsyncEnumerable<string?> Verdicts(string name, Uri url, Probe probe, CancellationToken cancellation) =>
        ProbeLoop.VerdictsAsync(probe, attempt => CheckAsync(name, url, probe.Script, attempt), time, cancellation);

    private async Task<string?> CheckAsync(string name, Uri url, string script, CancellationToken cancellation)
    {
        try
        {
            var output = new WorkloadLog();
            var code = await control.RunAsync(
                name, url, new(Arguments: ["sh", $"./{script}"], Directory: "/code"), output.CaptureAsync, cancellation);
            return code == 0 ? null : $"exited with code {code}{(output.Tail(1) is [{ Length: > 0 } last] ? $": {last}" : "")}";
        }
        catch (Exception e) when (e is IOException or PloinkyException)
        {
            return $"could not be run: {e.Message}";
        }
    }
}
