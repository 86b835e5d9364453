namespace Ploinky.Core.Processes;

/// <summary>
/// Gives a burst's memory back to the machine once the process has gone quiet. The collector runs only when something is allocated,
/// so an idle process would keep its peak for ever.
/// </summary>
public sealed class IdleMemory(Func<IdleMemory.Reading> read, Action collect)
{
    private const long MiB = 1024 * 1024;

    private static readonly Lazy<Timer> Watcher = new(() => new(
        memory => ((IdleMemory)memory!).Tick(), new IdleMemory(Read, Collect), TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(1)));

    private readonly Lock _gate = new();
    private long _allocated;
    private long _allocatedAtRest;
    private long _heapAtRest;
    private int _quietSeconds;

    /// <summary>Starts the one watcher of this process.</summary>
    public static void Watch() => _ = Watcher.Value;

    /// <summary>Called once a second. A collection stops the process for longer as the heap grows, so a large one waits longer.</summary>
    public void Tick()
    {
        lock (_gate)
        {
            var now = read();
            _quietSeconds = now.Allocated - _allocated < MiB ? _quietSeconds + 1 : 0;
            _allocated = now.Allocated;
            var isWorthIt = now.Allocated - _allocatedAtRest > Math.Max(16 * MiB, _heapAtRest) && now.Committed > _heapAtRest + (4 * MiB);
            if (isWorthIt && _quietSeconds > now.Committed / (32 * MiB))
            {
                collect();
                (_allocatedAtRest, _heapAtRest, _quietSeconds) = (now.Allocated, read().Committed, 0);
            }
        }
    }

    private static Reading Read() => new(GC.GetTotalAllocatedBytes(), GC.GetGCMemoryInfo().TotalCommittedBytes);

    private static void Collect() => GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);

    /// <param name="Allocated">Since the process started.</param>
    public readonly record struct Reading(long Allocated, long Committed);
}
