using System.Threading.Channels;
using MassTransit;
using Ploinky.TaskQueue.Running;

namespace Ploinky.TaskQueue.Events;

/// <summary>Tells of committed changes: this replica at once, so that it needs no broker to get on, and everyone else by the bus.</summary>
internal sealed partial class Announcer(Replica replica, Watchers watchers, IBus bus, TimeProvider time, ILogger<Announcer> logger)
    : BackgroundService
{
    private const int MostPerEvent = 1000;

    private static readonly TimeSpan Gap = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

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

            await PublishAsync(changes, stoppingToken);

            // Under load, many changes travel in one event.
            await Task.Delay(Gap, time, stoppingToken);
        }
    }

    private async Task PublishAsync(List<TaskChange> changes, CancellationToken stopping)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        deadline.CancelAfter(Patience);
        try
        {
            if (changes.Any(change => change.Status == TaskState.Pending))
            {
                await bus.Publish(new TasksWaiting(replica.Name), deadline.Token);
            }

            await bus.Publish(new TasksChanged(replica.Name, changes), deadline.Token);
        }
        catch (Exception e)
        {
            // However the broker fails, the others find the changes in the store.
            LogUnsent(e.Message);
        }
    }

    [LoggerMessage(LogLevel.Debug, "Changes to tasks were not published: {Reason}")]
    private partial void LogUnsent(string reason);
}
