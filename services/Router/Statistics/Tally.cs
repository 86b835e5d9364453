using System.Text.Json.Serialization;

namespace Ploinky.Router.Statistics;

/// <summary>Some calls: how many, how many failed, and how long they took, to within a tenth.</summary>
internal sealed class Tally
{
    private const double ShortestMs = 0.05;
    private const int BinsPerDoubling = 4;

    /// <summary>Enough for a day.</summary>
    [JsonInclude]
    private int[] Bins { get; init; } = new int[31 * BinsPerDoubling];

    [JsonInclude]
    public long Calls { get; private set; }

    [JsonInclude]
    public long Errors { get; private set; }

    public static Tally Sum(IEnumerable<Tally?> parts)
    {
        var sum = new Tally();
        foreach (var part in parts.OfType<Tally>())
        {
            (sum.Calls, sum.Errors) = (sum.Calls + part.Calls, sum.Errors + part.Errors);
            for (var bin = 0; bin < sum.Bins.Length; bin++)
            {
                sum.Bins[bin] += part.Bins[bin];
            }
        }

        return sum;
    }

    public void Add(TimeSpan duration, bool failed)
    {
        (Calls, Errors) = (Calls + 1, Errors + (failed ? 1 : 0));
        Bins[(int)Math.Clamp(Math.Log2(duration.TotalMilliseconds / ShortestMs) * BinsPerDoubling, 0, Bins.Length - 1)]++;
    }

    /// <summary>The milliseconds within which that share of the calls ended. Null if there were none.</summary>
    public double? Quantile(double share)
    {
        long seen = 0;
        for (var bin = 0; Calls > 0 && bin < Bins.Length; bin++)
        {
            if ((seen += Bins[bin]) >= share * Calls)
            {
                return Math.Round(ShortestMs * Math.Pow(2, (bin + 0.5) / BinsPerDoubling), 3);
            }
        }

        return null;
    }
}
