using System.Runtime.CompilerServices;
using Ploinky.TaskQueue.Lifecycle;
using Ploinky.TaskQueue.Storage;

namespace Ploinky.TaskQueue.Events;

/// <summary>Tasks as they change. It reads the store on each hint and on a timer, so a lost event only makes news late.</summary>
internal sealed class TaskFeed(StoreReader store, Watchers watchers, QueueSettings settings, TimeProvider time)
{
    private const int PageSize = 500;

    private static readonly TimeSpan Gap = TimeSpan.FromMilliseconds(20);

    /// <summary>One task now and after each possible change, until it has ended or is gone.</summary>
    public async IAsyncEnumerable<TaskInfo> FollowAsync(TaskFilter filter, [EnumeratorCancellation] CancellationToken cancellation)
    {
        using var watch = watchers.Add(filter.Id);
        while (await store.FindAsync(filter, cancellation) is { } task)
        {
            yield return task;
            if (task.HasEnded)
            {
                break;
            }

            await watch.Changed.WaitAsync(settings.Beat, time, cancellation);
        }
    }

    /// <summary>The tasks that have changed since the last page, and the revision that the page reaches. A page may be empty.</summary>
    /// <param name="after">The revision to go on from, or null for now.</param>
    public async IAsyncEnumerable<(List<StoredTask> Tasks, long Revision)> ChangesAsync(
        TaskFilter filter, long? after, [EnumeratorCancellation] CancellationToken cancellation)
    {
        using var watch = watchers.Add(null);
        while (true)
        {
            var latest = await store.RevisionAsync(cancellation);
            var page = after < latest ? await store.ChangedAsync(filter, after.Value, latest, PageSize, cancellation) : [];
            after = page.Count == PageSize ? page[^1].Revision : latest;
            yield return (page, after.Value);
            if (after == latest)
            {
                await Task.Delay(Gap, time, cancellation);
                await watch.Changed.WaitAsync(settings.Beat, time, cancellation);
            }
        }
    }
}
