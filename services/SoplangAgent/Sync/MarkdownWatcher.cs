using MassTransit;
using Ploinky.Core;
using Ploinky.Core.Events;
using Ploinky.ServiceDefaults;
using Ploinky.Soplang;
using Ploinky.Soplang.Inspection;
using Ploinky.SoplangAgent.Files;
using Ploinky.SoplangAgent.Hosting;

namespace Ploinky.SoplangAgent.Sync;

/// <summary>
/// Syncs and builds when Markdown files change. It looks at the disk itself: a recursive system watch would enter every
/// skipped folder, and sees nothing of other machines' writes to a shared volume.
/// </summary>
internal sealed partial class MarkdownWatcher(
    MarkdownSync sync, WorkQueue queue, IConfiguration configuration, TimeProvider time, ILogger<MarkdownWatcher> logger)
    : BackgroundService
{
    /// <summary>It rests this many times as long as a look takes, so a large tree costs no more processor than a small one.</summary>
    private const int RestRatio = 100;

    private const int MostRechecks = 10;

    private static readonly TimeSpan ShortestRest = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan LongestRest = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan LongestRetry = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan Quiet = TimeSpan.FromMilliseconds(150);

    private readonly Signal _signal = new();
    private readonly bool _enabled = configuration.GetValue("SOPLANG_WATCH", true);
    private TimeSpan _cost;
    private TimeSpan _lastLook;

    /// <summary>Since when a call has been waiting for its agent, and when it was last tried.</summary>
    private (long Since, long Tried)? _postponed;

    public void Wake() => _signal.Set();

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // Null until the first build, which also finishes one that a crash cut off.
        List<TreeEntry>? seen = null;
        while (!stoppingToken.IsCancellationRequested && (_enabled || seen is null || _postponed is not null))
        {
            try
            {
                seen = _enabled ? await SyncIfChangedAsync(seen, stoppingToken) : seen;
                if (seen is null || IsRetryDue())
                {
                    await queue.ChangeAsync(Request.Automatic, Resume);
                    seen ??= [];
                }
            }
            catch (Exception e) when (e is PloinkyException or IOException or UnauthorizedAccessException)
            {
                LogFailed(e.Message);
            }

            var rest = TimeSpan.FromTicks(Math.Clamp(_cost.Ticks * RestRatio, ShortestRest.Ticks, LongestRest.Ticks));
            await _signal.WaitAsync(rest, time, stoppingToken);
        }
    }

    /// <summary>The longer an agent has been away, the less often it is tried.</summary>
    private bool IsRetryDue() => _postponed is var (since, tried)
        && time.GetElapsedTime(tried) is var waited && (waited > time.GetElapsedTime(since) / 4 || waited > LongestRetry);

    private IReadOnlyList<Problem> Resume(SoplangWorkspace workspace)
    {
        var errors = workspace.Resume();
        var now = time.GetTimestamp();
        _postponed = workspace.HasPostponed ? (_postponed?.Since ?? now, now) : null;
        return errors;
    }

    private async Task<List<TreeEntry>> SyncIfChangedAsync(List<TreeEntry>? seen, CancellationToken stopping)
    {
        var files = Look();
        if (seen?.SequenceEqual(files) == true)
        {
            return seen;
        }

        // Editors save by emptying or renaming a file first. Taking that for a deletion would cost the document its state.
        for (var (last, i) = (seen, 0); last?.SequenceEqual(files) == false && i < MostRechecks; i++)
        {
            await Task.Delay(Quiet, time, stopping);
            (last, files) = (files, Look());
        }

        await queue.ChangeAsync(Request.Automatic, workspace =>
        {
            var outcome = sync.Run(workspace, ScanRule.Automatic);
            if (outcome.Changed.Count > 0 || seen is null)
            {
                queue.Checkpoint();
                outcome.Warnings.Concat(Resume(workspace).Select(error => error.Message)).Take(20).ToList().ForEach(LogProblem);
            }

            return outcome;
        });
        return files;
    }

    private List<TreeEntry> Look()
    {
        var started = time.GetTimestamp();
        var (files, _) = sync.Survey(ScanRule.Automatic);

        // The lesser of two looks, so that one slow moment does not make it sleep for long.
        (var previous, _lastLook) = (_lastLook, time.GetElapsedTime(started));
        _cost = previous < _lastLook ? previous : _lastLook;
        return files;
    }

    [LoggerMessage(LogLevel.Warning, "Markdown could not be synced: {Cause}")]
    private partial void LogFailed(string cause);

    [LoggerMessage(LogLevel.Information, "{Problem}")]
    private partial void LogProblem(string problem);
}

internal sealed class FilesChangedConsumer(MarkdownWatcher watcher) : IConsumer<FilesChanged>
{
    public Task Consume(ConsumeContext<FilesChanged> context)
    {
        // Any other path may be a folder with Markdown in it.
        if (context.Message.Paths.Any(path => DocumentRoot.IsMarkdown(path) || !File.Exists(path)))
        {
            watcher.Wake();
        }

        return Task.CompletedTask;
    }
}
