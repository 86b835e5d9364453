using Ploinky.Core.Processes;

namespace Ploinky.Core.Tests.Processes;

public sealed class IdleMemoryTests
{
    private const long MiB = 1024 * 1024;

    private readonly IdleMemory _memory;
    private long _allocated, _committed, _live = 5 * MiB;
    private int _collections;

    public IdleMemoryTests() =>
        _memory = new(() => new(_allocated, _committed), () => (_committed, _collections) = (_live, _collections + 1));

    [Fact]
    public void A_burst_is_collected_once_when_it_is_over_and_never_during_it()
    {
        Assert.Equal(0, Pass(seconds: 100, allocating: 50 * MiB, committed: 20 * MiB));
        Assert.Equal(1, Pass(seconds: 1));
        Assert.Equal(0, Pass(seconds: 100));
    }

    [Fact]
    public void A_large_heap_waits_for_a_longer_quiet_and_is_not_collected_again_for_a_little_work()
    {
        _live = 300 * MiB;
        Pass(seconds: 1, allocating: 2000 * MiB, committed: 640 * MiB);

        Assert.Equal(0, Pass(seconds: 20));
        Assert.Equal(1, Pass(seconds: 1));
        Pass(seconds: 1, allocating: 50 * MiB, committed: 320 * MiB);
        Assert.Equal(0, Pass(seconds: 100));
    }

    /// <summary>How many collections there were meanwhile.</summary>
    private int Pass(int seconds, long allocating = 1000, long? committed = null)
    {
        (_committed, _collections) = (committed ?? _committed, 0);
        for (var second = 0; second < seconds; second++)
        {
            _allocated += allocating;
            _memory.Tick();
        }

        return _collections;
    }
}
