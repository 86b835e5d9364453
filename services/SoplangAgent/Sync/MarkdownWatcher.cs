using MassTransit;
using Ploinky.Core;
using Ploinky.Core.Events;
using Ploinky.ServiceDefaults;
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
    private static readonly TimeSpan Quiet = TimeSpan.FromMilliseconds(150);

    private readonly Signal _signal = new();
    private readonly bool _enabled = configuration.GetValue("SOPLANG_WATCH", true);
    private TimeSpan _cost;
    private TimeSpan _lastLook;

    public void Wake() => _signal.Set();

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        List<TreeEntry>? seen = null;
        do
        {
            try
            {
                seen = _enabled ? await SyncIfChangedAsync(seen, stoppingToken) : await ResumeAsync();
            }
            catch (Exception e) when (e is PloinkyException or IOException or UnauthorizedAccessException)
            {
                LogFailed(e.Message);
            }

            var rest = TimeSpan.FromTicks(Math.Clamp(_cost.Ticks * RestRatio, ShortestRest.Ticks, LongestRest.Ticks));
            await _signal.WaitAsync(rest, time, stoppingToken);
        }
        while (_enabled && !stoppingToken.IsCancellationRequested);
    }

    /// <summary>Finishes a build that a crash cut off.</summary>
    private async Task<List<TreeEntry>> ResumeAsync()
    {
        await queue.ChangeAsync(Request.Automatic, workspace => workspace.Update());
        return [];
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
                outcome.Warnings.Concat(workspace.Update().Select(error => error.Message)).Take(20).ToList().ForEach(LogProblem);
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
