using Ploinky.Core.Manifests;
using Ploinky.Workloads.Probes;

namespace Ploinky.Workloads.Tests.Probes;

public sealed class ProbeLoopTests
{
    [Fact]
    public async Task A_verdict_changes_only_after_its_threshold_of_results_in_a_row()
    {
        const string Results = "+-++--+---++";
        var attempts = 0;
        var verdicts = ProbeLoop.VerdictsAsync(
            new Probe("p.sh", TimeSpan.Zero, TimeSpan.FromHours(1), FailureThreshold: 3, SuccessThreshold: 2),
            _ => Task.FromResult(Results[attempts++] == '+' ? null : "said no"),
            TimeProvider.System,
            default);

        Assert.Equal(
            [(4, null), (10, "failed 3 times in a row (p.sh said no)"), (12, null)],
            await verdicts.Select(why => (attempts, why)).Take(3).ToListAsync());
    }

    [Fact]
    public async Task A_script_that_hangs_has_failed()
    {
        var verdicts = ProbeLoop.VerdictsAsync(
            new Probe("p.sh", TimeSpan.Zero, TimeSpan.FromMilliseconds(10), 1, 1),
            attempt => new TaskCompletionSource<string?>().Task.WaitAsync(attempt),
            TimeProvider.System,
            default);
        Assert.Equal("failed once (p.sh did not end within 0.01 s)", await verdicts.FirstAsync());
    }
}
