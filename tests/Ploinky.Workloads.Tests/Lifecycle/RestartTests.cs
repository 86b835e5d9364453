using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.Tests.Lifecycle;

public sealed class RestartTests
{
    private readonly RestartPolicy _policy = new();

    [Fact]
    public void Failed_probes_back_off_from_ten_seconds_to_five_minutes_until_ten_stable_minutes()
    {
        int[] minutesUp = [0, 0, 9, 0, 0, 0, 0, 10, 0];
        Assert.Equal(
            [10, 20, 40, 80, 160, 300, 300, 10, 20],
            minutesUp.Select(minutes => _policy.AfterFailedProbe(TimeSpan.FromMinutes(minutes)).TotalSeconds));
    }

    [Fact]
    public void A_crash_is_retried_at_once_and_a_run_of_them_joins_that_curve()
    {
        int[] secondsUp = [0, 0, 0, 0, 0, 0, 0, 30];
        Assert.Equal(
            [0.25, 0.5, 1, 2, 4, 10, 20, 0.25],
            secondsUp.Select(seconds => _policy.AfterCrash(TimeSpan.FromSeconds(seconds)).Delay.TotalSeconds));
    }
}
