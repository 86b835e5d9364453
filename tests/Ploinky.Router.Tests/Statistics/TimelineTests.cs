using CsCheck;
using Ploinky.Router.Statistics;

namespace Ploinky.Router.Tests.Statistics;

public sealed class TimelineTests
{
    private static readonly DateTimeOffset Noon = new(2030, 1, 31, 12, 0, 0, TimeSpan.Zero);

    [Fact]
    public void A_quantile_is_within_a_tenth_of_the_true_one() => Gen.Double[0, 7].Array[1, 200].Check(200, powers =>
    {
        double[] milliseconds = [.. powers.Select(power => Math.Pow(10, power)).Order()];
        var tally = new Tally();
        Array.ForEach(milliseconds, taken => tally.Add(TimeSpan.FromMilliseconds(taken), failed: false));
        foreach (var share in (double[])[0.5, 0.95])
        {
            Assert.InRange(tally.Quantile(share)!.Value / milliseconds[(int)Math.Ceiling(share * milliseconds.Length) - 1], 0.9, 1.1);
        }
    });

    [Fact]
    public void A_call_leaves_each_range_when_it_is_too_old_and_is_not_counted_again_when_its_slot_comes_round()
    {
        var timeline = new Timeline();
        long[] CallsAt(DateTimeOffset now) => [.. Timeline.Ranges.Select((_, range) => Tally.Sum(timeline.Read(now, range)).Calls)];

        timeline.Add(Noon, TimeSpan.Zero, failed: true);
        Assert.Equal(1, timeline.Read(Noon, 0)[^1].Errors);
        Assert.Equal([1, 1, 1], CallsAt(Noon.AddSeconds(299)));
        Assert.Equal([0, 1, 1], CallsAt(Noon.AddMinutes(5)));

        timeline.Add(Noon.AddHours(1), TimeSpan.FromDays(9), failed: false);
        Assert.Equal([1, 1, 2], CallsAt(Noon.AddHours(1)));
        Assert.Equal([0, 0, 0], CallsAt(Noon.AddDays(2)));
    }
}
