namespace Ploinky.Router.Statistics;

/// <summary>One workload's recent calls, in a fixed number of steps for each range. Its size never grows.</summary>
internal sealed class Timeline
{
    public const int Steps = 60;

    private readonly (long Step, Tally? Tally)[,] _slots = new (long, Tally?)[Ranges.Length, Steps];

    public static (string Name, int StepSeconds)[] Ranges { get; } = [("5m", 5), ("1h", 60), ("24h", 24 * 60)];

    public static long StepAt(DateTimeOffset time, int range) => time.ToUnixTimeSeconds() / Ranges[range].StepSeconds;

    public void Add(DateTimeOffset now, TimeSpan duration, bool failed)
    {
        lock (_slots)
        {
            for (var range = 0; range < Ranges.Length; range++)
            {
                var step = StepAt(now, range);
                ref var slot = ref _slots[range, step % Steps];
                slot = slot.Step < step ? (step, new()) : slot;
                slot.Tally!.Add(duration, failed);
            }
        }
    }

    /// <summary>A copy of each step, the oldest first and the present one last.</summary>
    public Tally[] Read(DateTimeOffset now, int range)
    {
        lock (_slots)
        {
            return
            [
                .. from index in Enumerable.Range(1, Steps)
                   let step = StepAt(now, range) - Steps + index
                   let slot = _slots[range, step % Steps]
                   select Tally.Sum([slot.Step == step ? slot.Tally : null]),
            ];
        }
    }
}
