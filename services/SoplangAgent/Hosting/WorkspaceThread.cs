using System.Data.Common;
using Ploinky.Core;
using Ploinky.ServiceDefaults;
using Ploinky.Soplang;
using Ploinky.SoplangAgent.Commands;
using Ploinky.SoplangAgent.Storage;

namespace Ploinky.SoplangAgent.Hosting;

/// <summary>Loads the workspace, runs the queue's jobs on it, and saves and announces what each one changed.</summary>
internal sealed partial class WorkspaceThread(
    WorkQueue queue,
    RecordStore store,
    ChangeFeed feed,
    ToolLog toolLog,
    AgentCalls agents,
    FileCommands files,
    IConfiguration configuration,
    TimeProvider time,
    IHostApplicationLifetime lifetime,
    ILogger<WorkspaceThread> logger) : IHostedService
{
    // Scripts recurse on this stack: macros 200 deep, each through JavaScript.
    private const int StackBytes = 16 * 1024 * 1024;

    private static readonly TimeSpan SaveRetry = TimeSpan.FromSeconds(5);

    private readonly TaskCompletionSource _stopped = new();

    public Task StartAsync(CancellationToken cancellationToken)
    {
        queue.Checkpoint = () => TryCommit();
        var options = new SoplangOptions
        {
            Limits = new SoplangLimits().From(configuration.Get),
            Time = time,
            Commands = new Dictionary<string, HostCommand> { ["call"] = agents.Call, ["load"] = files.Load, ["store"] = files.Store },
            Fingerprint = files.Fingerprint,
            Log = toolLog.Write,
            Checkpoint = queue.Checkpoint,
            Stopping = lifetime.ApplicationStopping,
        };
        queue.Workspace = new SoplangWorkspace(options, store.Load());
        new Thread(Run, StackBytes) { Name = "SOPLang", IsBackground = true }.Start();
        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken) =>
        queue.Workspace is null ? Task.CompletedTask : _stopped.Task.WaitAsync(cancellationToken);

    private void Run()
    {
        try
        {
            while (true)
            {
                if (!queue.RunNext(SaveRetry, Commit, lifetime.ApplicationStopping))
                {
                    TryCommit();
                }
            }
        }
        catch (OperationCanceledException)
        {
            queue.Close();
            _stopped.SetResult();
        }
    }

    private void Commit(WorkQueue.Job job, Exception? failure)
    {
        var unsaved = TryCommit();
        toolLog.Finish(job.Request, failure ?? unsaved);
        if (unsaved is not null)
        {
            throw new PloinkyException($"The change was made, but is not stored yet; it will be tried again. {unsaved.Message}", unsaved);
        }
    }

    private DbException? TryCommit()
    {
        try
        {
            queue.Workspace!.Save(store.Write);
            return null;
        }
        catch (DbException e)
        {
            LogUnsaved(e.Message);
            return e;
        }
        finally
        {
            feed.Publish(queue.Workspace!.TakeChanged());
        }
    }

    [LoggerMessage(LogLevel.Warning, "The SOPLang store could not be written: {Cause}")]
    private partial void LogUnsaved(string cause);
}
