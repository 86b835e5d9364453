using System.Threading.Channels;
using Ploinky.ServiceDefaults.Bus;
using Ploinky.TaskQueue.Running;

namespace Ploinky.TaskQueue.Events;

/// <summary>Tells of committed changes: this replica at once, so that it needs no broker to get on, and everyone else by the bus.</summary>
internal sealed class Announcer(Replica replica, Watchers watchers, EventPublisher bus, TimeProvider time) : BackgroundService
{
    private const int MostPerEvent = 1000;

    private static readonly TimeSpan Gap = TimeSpan.FromMilliseconds(50);

    private readonly Channel<TaskChange> _unsent =
        Channel.CreateBounded<TaskChange>(new BoundedChannelOptions(10 * MostPerEvent) { FullMode = BoundedChannelFullMode.DropOldest });

    public void Announce(IReadOnlyList<TaskChange> changes)
    {
        if (changes.Count == 0)
        {
            return;
        }

        Hear(changes);

        // A task that is not running either wants a slot or has left one.
        if (changes.Any(change => change.Status != TaskState.Running))
        {
            replica.Wake.Set();
        }

        foreach (var change in changes)
        {
            _unsent.Writer.TryWrite(change);
        }
    }

    /// <summary>Acts on changes, whichever replica made them.</summary>
    public void Hear(IReadOnlyList<TaskChange> changes)
    {
        watchers.Wake(changes);
        if (changes.Any(change => change.Status == TaskState.Cancelled))
        {
            replica.DoubtLeases();
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (await _unsent.Reader.WaitToReadAsync(stoppingToken))
        {
            List<TaskChange> changes = [];
            while (changes.Count < MostPerEvent && _unsent.Reader.TryRead(out var change))
            {
                changes.Add(change);
            }

            if (changes.Any(change => change.Status == TaskState.Pending))
            {
                await bus.PublishAsync(new TasksWaiting(replica.Name), stoppingToken);
            }

            await bus.PublishAsync(new TasksChanged(replica.Name, changes), stoppingToken);

            // Under load, many changes travel in one event.
            await Task.Delay(Gap, time, stoppingToken);
        }
    }
}
