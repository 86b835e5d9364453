using System.Data;
using System.Data.Common;
using Ploinky.Core;
using Ploinky.ServiceDefaults;
using Ploinky.Soplang;
using Ploinky.SoplangAgent.Commands;
using Ploinky.SoplangAgent.Storage;
using Ploinky.SoplangAgent.Video;

namespace Ploinky.SoplangAgent.Hosting;

/// <summary>Loads the workspace, runs the queue's jobs on it, and saves and announces what each one changed.</summary>
internal sealed partial class WorkspaceThread(
    WorkQueue queue,
    RecordStore store,
    ChangeFeed feed,
    ToolLog toolLog,
    AgentCalls agents,
    FileCommands files,
    VideoCommand video,
    IConfiguration configuration,
    TimeProvider time,
    IHostApplicationLifetime lifetime,
    ILogger<WorkspaceThread> logger) : IHostedService
{
    // Scripts recurse on this stack: macros 200 deep, each through JavaScript.
    private const int StackBytes = 16 * 1024 * 1024;

    private static readonly TimeSpan IdleCheck = TimeSpan.FromSeconds(5);

    private readonly TaskCompletionSource _stopped = new();

    public Task StartAsync(CancellationToken cancellationToken)
    {
        queue.Checkpoint = () => TrySave();
        Load();
        new Thread(Run, StackBytes) { Name = "SOPLang", IsBackground = true }.Start();
        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken) =>
        queue.Workspace is null ? Task.CompletedTask : _stopped.Task.WaitAsync(cancellationToken);

    private void Load()
    {
        var options = new SoplangOptions
        {
            Limits = new SoplangLimits().From(configuration.Get),
            Time = time,
            Commands = new Dictionary<string, HostCommand>
            {
                ["call"] = agents.Call,
                ["load"] = files.Load,
                ["store"] = files.Store,
                [VideoCommand.Name] = video.Run,
            },
            Fingerprint = files.Fingerprint,
            Log = toolLog.Write,
            Checkpoint = queue.Checkpoint,
            Stopping = lifetime.ApplicationStopping,
        };
        queue.Workspace = store.Load(records => new SoplangWorkspace(options, records));
    }

    private void Run()
    {
        try
        {
            while (true)
            {
                if (!queue.RunNext(IdleCheck, TryCatchUp, Change, lifetime.ApplicationStopping))
                {
                    TryCatchUp();
                    TrySave();
                }
            }
        }
        catch (OperationCanceledException)
        {
            queue.Close();
            _stopped.SetResult();
        }
    }

    private object? Change(WorkQueue.Job job)
    {
        using var turn = TakeTurn();
        object? result;
        try
        {
            result = job.Work(queue.Workspace!);
        }
        catch (Exception e) when (e is not OperationCanceledException)
        {
            // What it did before it failed is kept. Only a build abandoned in mid-statement leaves nothing fit to save.
            Commit(job.Request, e);
            throw;
        }

        Commit(job.Request, failure: null);
        return result;
    }

    private IDisposable? TakeTurn()
    {
        IDisposable? turn = null;
        try
        {
            turn = queue.WaitFor(store.TakeTurnAsync(lifetime.ApplicationStopping), TryCatchUp);
            CatchUp();
            return turn;
        }
        catch (Exception e) when (e is DbException or SoplangException)
        {
            turn?.Dispose();
            throw new PloinkyException($"Nothing was changed, because the store cannot be read. {e.Message}", e);
        }
    }

    private void CatchUp()
    {
        if (store.IsAhead())
        {
            Load();
            feed.Reset();
        }
    }

    /// <summary>While the store is down, reads are answered from memory.</summary>
    private void TryCatchUp()
    {
        try
        {
            CatchUp();
        }
        catch (Exception e) when (e is DbException or SoplangException)
        {
            LogStoreFailed(e.Message);
        }
    }

    private void Commit(Request request, Exception? failure)
    {
        var unsaved = TrySave();
        toolLog.Finish(request, failure ?? unsaved);
        if (unsaved is not null)
        {
            var outcome = unsaved is DBConcurrencyException
                ? "The change was not kept, so repeat it."
                : "The change was made, but is not stored yet; it will be tried again.";
            throw new PloinkyException($"{outcome} {unsaved.Message}", unsaved);
        }
    }

    private Exception? TrySave()
    {
        try
        {
            queue.Workspace!.Save(store.Write);
            return null;
        }
        catch (Exception e) when (e is DbException or DBConcurrencyException)
        {
            LogStoreFailed(e.Message);
            return e;
        }
        finally
        {
            feed.Publish(queue.Workspace!.TakeChanged());
        }
    }

    [LoggerMessage(LogLevel.Warning, "The SOPLang store failed: {Cause}")]
    private partial void LogStoreFailed(string cause);
}
