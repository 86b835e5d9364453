using Ploinky.Core.Events;
using Ploinky.ServiceDefaults.Bus;
using Ploinky.Soplang;

namespace Ploinky.SoplangAgent.Hosting;

/// <summary>Tells services, on the bus, and clients, as they wait, which variables changed.</summary>
internal sealed class ChangeFeed(EventPublisher bus, TimeProvider time)
{
    private const int LongestList = 1_000;
    private const int Remembered = 256;

    private readonly Lock _gate = new();
    private readonly Queue<VariablesChanged> _recent = [];
    private TaskCompletionSource _next = new(TaskCreationOptions.RunContinuationsAsynchronously);

    // Starting from the clock makes a cursor from before a restart too old, so its holder is told to read everything again.
    private long _cursor = time.GetUtcNow().ToUnixTimeMilliseconds() * 1_000;

    public void Publish(IReadOnlyCollection<VariableId> changed)
    {
        if (changed.Count == 0)
        {
            return;
        }

        var change = new VariablesChanged([.. changed.Take(LongestList).Select(id => id.ToString())], changed.Count > LongestList);
        Remember(change);
        _ = Task.Run(() => bus.PublishAsync(change));
    }

    /// <summary>Tells clients to read everything again, after another replica's change. That replica has told the bus.</summary>
    public void Reset() => Remember(new VariablesChanged([], Truncated: true));

    /// <summary>What changed after <paramref name="cursor"/>, as soon as anything has. Without one, just the present cursor.</summary>
    public async Task<Changes> WaitAsync(long? cursor, TimeSpan patience, CancellationToken cancellation)
    {
        Task next;
        lock (_gate)
        {
            next = cursor == _cursor ? _next.Task : Task.CompletedTask;
        }

        await next.WaitAsync(patience, time, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        lock (_gate)
        {
            var missed = _cursor - (cursor ?? _cursor);
            var changes = _recent.TakeLast((int)Math.Clamp(missed, 0, Remembered)).ToList();
            var truncated = missed != changes.Count || changes.Any(change => change.Truncated);
            return new Changes(_cursor, [.. changes.SelectMany(change => change.Variables).Distinct()], truncated);
        }
    }

    private void Remember(VariablesChanged change)
    {
        lock (_gate)
        {
            _recent.Enqueue(change);
            if (_recent.Count > Remembered)
            {
                _recent.Dequeue();
            }

            _cursor++;
            _next.SetResult();
            _next = new(TaskCreationOptions.RunContinuationsAsynchronously);
        }
    }

    /// <param name="Truncated">Whether variables that are not listed may have changed too.</param>
    internal sealed record Changes(long Cursor, IReadOnlyList<string> Variables, bool Truncated);
}
