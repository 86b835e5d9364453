using System.Collections.Concurrent;
using Ploinky.Operator.Watching;

namespace Ploinky.Operator.Reconciling;

/// <summary>
/// Reconciles each namespace in which something has changed. Resources refer only to their own, so that misses no dependent.
/// </summary>
internal sealed class ControlLoop(Mirror mirror, Reconciler reconciler, TimeProvider time)
{
    private static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(2);

    private readonly ConcurrentDictionary<string, bool> _changed = [];
    private readonly Dictionary<string, (long Since, TimeSpan Pause)> _unfinished = [];

    public async Task RunAsync(CancellationToken stop)
    {
        mirror.Changed += space => _changed[space] = true;
        await await Task.WhenAny(mirror.RunAsync(stop), ReconcileAsync(stop));
    }

    private async Task ReconcileAsync(CancellationToken stop)
    {
        using var timer = new PeriodicTimer(Tick, time);
        while (await timer.WaitForNextTickAsync(stop))
        {
            var due = _unfinished.Where(one => time.GetElapsedTime(one.Value.Since) >= one.Value.Pause).Select(one => one.Key);
            foreach (var space in mirror.IsComplete ? _changed.Keys.Union(due).ToList() : [])
            {
                _changed.TryRemove(space, out _);
                var pause = _unfinished.Remove(space, out var last) ? last.Pause * 2 : Tick;
                if (!await reconciler.ReconcileAsync(space, stop))
                {
                    _unfinished[space] = (time.GetTimestamp(), pause < LongestPause ? pause : LongestPause);
                }
            }
        }
    }
}
