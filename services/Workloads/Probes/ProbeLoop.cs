using System.Runtime.CompilerServices;
using Ploinky.Core.Manifests;

namespace Ploinky.Workloads.Probes;

/// <summary>A probe's interval, timeout and thresholds.</summary>
internal static class ProbeLoop
{
    /// <summary>Speaks only when the verdict changes: null for passing, or why it is failing.</summary>
    /// <param name="check">One attempt: null for a success, or how the script failed.</param>
    public static async IAsyncEnumerable<string?> VerdictsAsync(
        Probe probe,
        Func<CancellationToken, Task<string?>> check,
        TimeProvider time,
        [EnumeratorCancellation] CancellationToken cancellation)
    {
        bool? passing = null;
        for (long successes = 0, failures = 0; ; await Task.Delay(probe.Interval, time, cancellation))
        {
            var failure = await AttemptAsync(probe.Timeout, check, time, cancellation);
            (successes, failures) = failure is null ? (successes + 1, 0L) : (0L, failures + 1);
            if (successes >= probe.SuccessThreshold && passing != true)
            {
                passing = true;
                yield return null;
            }
            else if (failures >= probe.FailureThreshold && passing != false)
            {
                passing = false;
                yield return $"failed {(failures == 1 ? "once" : $"{failures} times in a row")} ({probe.Script} {failure})";
            }
        }
    }

    private static async Task<string?> AttemptAsync(
        TimeSpan timeout, Func<CancellationToken, Task<string?>> check, TimeProvider time, CancellationToken cancellation)
    {
        using var deadline = new CancellationTokenSource(timeout, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(deadline.Token, cancellation);
        try
        {
            return await check(either.Token);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            return $"did not end within {timeout.TotalSeconds} s";
        }
    }
}
