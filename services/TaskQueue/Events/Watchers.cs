using Ploinky.ServiceDefaults;

namespace Ploinky.TaskQueue.Events;

/// <summary>Those who wait for tasks to change. Once woken, they read the store at their own pace, so none needs a buffer.</summary>
internal sealed class Watchers
{
    private const string EveryTask = "";

    private readonly Lock _gate = new();
    private readonly Dictionary<string, List<Signal>> _byTask = [];

    /// <param name="id">Null for every task.</param>
    public Watch Add(string? id)
    {
        var watch = new Watch(this, id ?? EveryTask);
        lock (_gate)
        {
            _byTask.TryAdd(watch.Key, []);
            _byTask[watch.Key].Add(watch.Changed);
        }

        return watch;
    }

    public void Wake(IReadOnlyList<TaskChange> changes)
    {
        lock (_gate)
        {
            foreach (var key in changes.Select(change => change.Id).Append(EveryTask))
            {
                _byTask.GetValueOrDefault(key)?.ForEach(signal => signal.Set());
            }
        }
    }

    private void Remove(Watch watch)
    {
        lock (_gate)
        {
            if (_byTask[watch.Key].Remove(watch.Changed) && _byTask[watch.Key].Count == 0)
            {
                _byTask.Remove(watch.Key);
            }
        }
    }

    internal sealed class Watch(Watchers watchers, string key) : IDisposable
    {
        public string Key => key;

        public Signal Changed { get; } = new();

        public void Dispose() => watchers.Remove(this);
    }
}
