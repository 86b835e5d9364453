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
    /// <param name="beforeRead">Brings the workspace up to date.</param>
    /// <param name="change">Does a change's work, and stores it.</param>
    public bool RunNext(TimeSpan patience, Action beforeRead, Func<Job, object?> change, CancellationToken stopping)
    {
        if (BlockingCollection<Job>.TryTakeFromAny([_reads, _changes], out var job, (int)patience.TotalMilliseconds, stopping) == 1)
        {
            Current = job!;
            Current.Answer(() => change(Current));
            Current = null;
        }
        else if (job is not null)
        {
            Read(job, beforeRead);
        }

        return job is not null;
    }

    /// <summary>Waits in the middle of a change, and answers reads meanwhile: an agent that a build calls may well make one.</summary>
    public T WaitFor<T>(Task<T> work, Action? beforeRead = null)
    {
        if (!work.IsCompleted)
        {
            ReadUntil(work, beforeRead);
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

    private void ReadUntil(Task work, Action? beforeRead)
    {
        using var done = new CancellationTokenSource();
        var signal = work.ContinueWith(_ => done.Cancel(), TaskScheduler.Default);
        try
        {
            foreach (var read in _reads.GetConsumingEnumerable(done.Token))
            {
                Read(read, beforeRead);
            }
        }
        catch (OperationCanceledException)
        {
            signal.Wait();
        }
    }

    private void Read(Job job, Action? beforeRead) => job.Answer(() =>
    {
        beforeRead?.Invoke();
        return job.Work(Workspace!);
    });

    internal sealed class Job(Request request, Func<SoplangWorkspace, object?> work)
    {
        private readonly TaskCompletionSource<object?> _result = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public Request Request { get; } = request;

        public Func<SoplangWorkspace, object?> Work { get; } = work;

        public Task<object?> Result => _result.Task;

        public void Fail(Exception failure) => _result.TrySetException(failure);

        public void Answer(Func<object?> run)
        {
            try
            {
                _result.TrySetResult(run());
            }
            catch (Exception e)
            {
                Fail(e is OperationCanceledException ? Stopped() : e);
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
