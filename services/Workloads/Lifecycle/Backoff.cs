namespace Ploinky.Workloads.Lifecycle;

/// <summary>A delay that doubles with each failure, and starts again after a run that lasted.</summary>
internal sealed class Backoff(TimeSpan first, TimeSpan longest, TimeSpan resetAfter)
{
    private TimeSpan? _last;

    /// <param name="lasted">How long the run that just failed was up.</param>
    public TimeSpan Next(TimeSpan lasted)
    {
        ResetIfStable(lasted);
        _last = _last is { } last ? TimeSpan.FromTicks(Math.Min(last.Ticks * 2, longest.Ticks)) : first;
        return _last.Value;
    }

    public void ResetIfStable(TimeSpan lasted) => _last = lasted < resetAfter ? _last : null;
}
