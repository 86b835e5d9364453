using System.Collections.Concurrent;
using System.Threading.RateLimiting;
using Ploinky.Core.Tools;

namespace Ploinky.AgentServer.Commands;

/// <summary>Lets <c>maxParallelTasks</c> commands run at once, and the others in order of arrival.</summary>
internal sealed class CommandQueue(ToolConfig config, CommandRunner runner, IHostApplicationLifetime lifetime) : IDisposable
{
    private readonly ConcurrentDictionary<string, Task> _unfinished = new();

    // Each waiting call holds a connection, so the number of those bounds the queue.
    private readonly ConcurrencyLimiter _slots = new(new()
    {
        PermitLimit = config.MaxParallelTasks,
        QueueLimit = int.MaxValue,
        QueueProcessingOrder = QueueProcessingOrder.OldestFirst,
    });

    public long Running => config.MaxParallelTasks - _slots.GetStatistics()!.CurrentAvailablePermits;

    public long Waiting => _slots.GetStatistics()!.CurrentQueuedCount;

    /// <summary>Completes when no command is left, which a stopping server waits for so that it orphans none.</summary>
    public Task Drained => Task.WhenAll(_unfinished.Values);

    public async Task<CommandOutcome> RunAsync(CommandRun run, CancellationToken cancellation)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, lifetime.ApplicationStopping);

        // A task that is sent again waits until its earlier run is gone.
        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        while (_unfinished.GetOrAdd(run.TaskId, done.Task) is var earlier && earlier != done.Task)
        {
            await earlier.WaitAsync(stop.Token);
        }

        try
        {
            using var slot = await _slots.AcquireAsync(1, stop.Token);
            return await runner.RunAsync(run, stop.Token);
        }
        finally
        {
            _unfinished.TryRemove(run.TaskId, out _);
            done.SetResult();
        }
    }

    public void Dispose() => _slots.Dispose();
}
