namespace Ploinky.Workloads.Lifecycle;

/// <summary>How long a workload waits before it is started again. Each order from the user begins a new one, and so resets it.</summary>
internal sealed class RestartPolicy
{
    /// <summary>A crash is usually a one-off, and callers are waiting, so this many in a row are retried almost at once.</summary>
    private const int QuickRetries = 5;

    private static readonly TimeSpan Settled = TimeSpan.FromSeconds(10);

    private readonly Backoff _quick = new(TimeSpan.FromMilliseconds(250), TimeSpan.FromSeconds(30), resetAfter: Settled);
    private readonly Backoff _crashLoop = new(TimeSpan.FromSeconds(10), TimeSpan.FromMinutes(5), resetAfter: TimeSpan.FromMinutes(10));
    private int _crashesInARow;

    /// <summary>For a cause that is not the workload's, such as an engine that is down.</summary>
    public TimeSpan AfterFailedStart(TimeSpan lasted) => _quick.Next(lasted);

    public TimeSpan AfterFailedProbe(TimeSpan lasted) => _crashLoop.Next(lasted);

    public (TimeSpan Delay, bool IsLoop) AfterCrash(TimeSpan lasted)
    {
        _crashLoop.ResetIfStable(lasted);
        _crashesInARow = lasted < Settled ? _crashesInARow + 1 : 1;
        return _crashesInARow > QuickRetries ? (_crashLoop.Next(lasted), true) : (_quick.Next(lasted), false);
    }
}
