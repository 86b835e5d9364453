using System.Threading.Channels;
using Ploinky.Core.Workloads;
using Ploinky.ServiceDefaults.Discovery;
using Ploinky.TaskQueue.Lifecycle;
using Ploinky.TaskQueue.Storage;

namespace Ploinky.TaskQueue.Running;

/// <summary>One run of one task, from its claim until the store knows how it ended.</summary>
internal sealed partial class TaskRunner(
    ToolCaller caller,
    Leases leases,
    AgentSlots slots,
    Replica replica,
    WorkloadDirectory directory,
    TimeProvider time,
    ILogger<TaskRunner> logger)
{
    private static readonly TimeSpan DefaultTimeout = TimeSpan.FromDays(1);
    private static readonly TimeSpan ProgressGap = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan StoreRetry = TimeSpan.FromSeconds(1);

    public async Task RunAsync(Claim claim, CancellationToken abort, CancellationToken stopping)
    {
        var progress = Channel.CreateBounded<TaskProgress>(new BoundedChannelOptions(1) { FullMode = BoundedChannelFullMode.DropOldest });
        _ = ReportAsync(claim, progress.Reader);
        var outcome = await CallAsync(claim, progress.Writer, abort);
        progress.Writer.Complete();

        // A result is held until the store takes it, because running the task again would repeat its effect.
        do
        {
            try
            {
                // Woken now, the dispatcher fills the slot in the same commit that frees it.
                var ending = leases.EndAsync(claim, outcome);
                replica.Wake.Set();
                await ending;
                return;
            }
            catch (StoreException)
            {
                await Task.Delay(StoreRetry, time, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
        while (!stopping.IsCancellationRequested);
    }

    private async Task<Outcome> CallAsync(Claim claim, ChannelWriter<TaskProgress> progress, CancellationToken abort)
    {
        var task = claim.Task;
        var timeout = TimeoutOf(task);
        using var deadline = new CancellationTokenSource(timeout, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(abort, deadline.Token);
        try
        {
            var outcome = await caller.CallAsync(claim, progress, either.Token);
            if (outcome.Ending is Ending.NotSent or Ending.Interrupted)
            {
                slots.Missed(task.Agent);
            }
            else
            {
                slots.Answered(task.Agent);
            }

            return outcome;
        }
        catch (Exception) when (either.IsCancellationRequested)
        {
            return abort.IsCancellationRequested
                ? new(Ending.Interrupted, "The task queue stopped during the run.")
                : new(Ending.Failed, $"Task timed out after {(long)timeout.TotalMilliseconds}ms");
        }
        catch (Exception e)
        {
            LogUnexpected(e, task.Id);
            return new(Ending.Failed, Outcome.Shorten($"The reply could not be read: {e.Message}"));
        }
    }

    // The agent server knows each command's own limit, which may be longer than the default.
    private TimeSpan TimeoutOf(StoredTask task) =>
        task.TimeoutMs is { } milliseconds ? TimeSpan.FromMilliseconds(milliseconds)
        : directory.Current.Find(task.Agent)?.Kind == WorkloadKind.Tools ? Timeout.InfiniteTimeSpan
        : DefaultTimeout;

    private async Task ReportAsync(Claim claim, ChannelReader<TaskProgress> reports)
    {
        await foreach (var report in reports.ReadAllAsync())
        {
            // A report that cannot be stored is overtaken by the next.
            await leases.ReportAsync(claim, report).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await Task.Delay(ProgressGap, time);
        }
    }

    [LoggerMessage(LogLevel.Error, "The reply to task {Id} could not be read.")]
    private partial void LogUnexpected(Exception cause, string id);
}
