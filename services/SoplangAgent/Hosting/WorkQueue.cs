using System.Collections.Concurrent;
using Ploinky.Core;
using Ploinky.Soplang;

namespace Ploinky.SoplangAgent.Hosting;

/// <summary>
/// The way to the workspace, which lives on one thread. Changes run in turn; reads also run while a build waits for an agent.
/// </summary>
internal sealed class WorkQueue : IDisposable
{
    private readonly BlockingCollection<Job> _reads = [];
    private readonly BlockingCollection<Job> _changes = [];

    /// <summary>The change that is running. Only the workspace's thread may use it.</summary>
    public Job? Current { get; private set; }

    public SoplangWorkspace? Workspace { get; set; }

    /// <summary>Saves in the middle of a change, so that what it has done so far survives a crash in the rest.</summary>
    public Action Checkpoint { get; set; } = () => { };

    /// <summary>What it returns must not be lazy: the workspace moves on.</summary>
    public Task<T> ReadAsync<T>(Func<SoplangWorkspace, T> read) => Add(_reads, new Request("", Caller: null), read);

    /// <summary>Completes once the change is in the store.</summary>
    public Task<T> ChangeAsync<T>(Request request, Func<SoplangWorkspace, T> change) => Add(_changes, request, change);

    /// <summary>Runs the next job, if one comes in time.</summary>
    /// <param name="commit">Runs after a change and before its reply, even if the change failed half way.</param>
    public bool RunNext(TimeSpan patience, Action<Job, Exception?> commit, CancellationToken stopping)
    {
        var source = BlockingCollection<Job>.TryTakeFromAny([_reads, _changes], out var job, (int)patience.TotalMilliseconds, stopping);
        Current = source == 1 ? job : null;
        job?.Run(Workspace!, Current is null ? null : failure => commit(job, failure));
        Current = null;
        return job is not null;
    }

    /// <summary>For a host command: waits for its work, and answers reads meanwhile, as the agent it called may well make one.</summary>
    public T WaitFor<T>(Task<T> work)
    {
        using var done = new CancellationTokenSource();
        var signal = work.ContinueWith(_ => done.Cancel(), TaskScheduler.Default);
        try
        {
            foreach (var read in _reads.GetConsumingEnumerable(done.Token))
            {
                read.Run(Workspace!, commit: null);
            }
        }
        catch (OperationCanceledException)
        {
            signal.Wait();
        }

        return work.GetAwaiter().GetResult();
    }

    /// <summary>Refuses what is queued and all that comes later.</summary>
    public void Close()
    {
        foreach (var queue in new[] { _reads, _changes })
        {
            queue.CompleteAdding();
            queue.ToList().ForEach(job => job.Fail(Stopped()));
        }
    }

    public void Dispose()
    {
        _reads.Dispose();
        _changes.Dispose();
    }

    private static PloinkyException Stopped() => new("soplangAgent is stopping. It will resume the work when it starts again.");

    private static async Task<T> Add<T>(BlockingCollection<Job> queue, Request request, Func<SoplangWorkspace, T> work)
    {
        var job = new Job(request, workspace => work(workspace));
        try
        {
            queue.Add(job);
        }
        catch (InvalidOperationException)
        {
            throw Stopped();
        }

        return (T)(await job.Result)!;
    }

    internal sealed class Job(Request request, Func<SoplangWorkspace, object?> work)
    {
        private readonly TaskCompletionSource<object?> _result = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public Request Request { get; } = request;

        public Task<object?> Result => _result.Task;

        public void Fail(Exception failure) => _result.TrySetException(failure);

        public void Run(SoplangWorkspace workspace, Action<Exception?>? commit)
        {
            object? result = null;
            var failure = Attempt(() => result = work(workspace));
            if (failure is OperationCanceledException)
            {
                // A build was abandoned in mid-statement, so what is in memory must not be saved.
                Fail(Stopped());
                return;
            }

            failure = Attempt(() => commit?.Invoke(failure)) ?? failure;
            _ = failure is null ? _result.TrySetResult(result) : _result.TrySetException(failure);
        }

        private static Exception? Attempt(Action action)
        {
            try
            {
                action();
                return null;
            }
            catch (Exception e)
            {
                return e;
            }
        }
    }
}

/// <param name="Tool">What was called, or null for work that the service starts by itself.</param>
/// <param name="Caller">On whose behalf the build calls agents.</param>
internal sealed record Request(string? Tool, string? Caller)
{
    public static Request Automatic { get; } = new(null, null);
}
