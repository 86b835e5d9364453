using System.Collections.Concurrent;
using System.Text.RegularExpressions;

namespace Ploinky.Explorer.Searching;

internal sealed record Gathered<T>(List<T> Items, bool TimedOut);

/// <summary>Runs a walk on a thread of its own and answers on time with what it has found, even if the disk never does.</summary>
internal sealed class Gatherer(ExplorerLimits limits, TimeProvider time)
{
    public string TimeoutNotice => $"Truncated. {limits.Search.ExceededBy("The time taken")}";

    /// <param name="walk">Its token is cancelled when the time is up or the caller leaves.</param>
    public async Task<Gathered<T>> GatherAsync<T>(Func<CancellationToken, IEnumerable<T>> walk, CancellationToken cancellation)
    {
        var items = new ConcurrentQueue<T>();
        using var over = new CancellationTokenSource();
        var token = over.Token;
        var work = Task.Factory.StartNew(Run, token, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        try
        {
            await work.WaitAsync(limits.SearchTime, time, cancellation);
            return new([.. items], TimedOut: false);
        }
        catch (Exception e) when (e is TimeoutException or RegexMatchTimeoutException)
        {
            return new([.. items], TimedOut: true);
        }
        finally
        {
            await over.CancelAsync();
        }

        void Run()
        {
            foreach (var item in walk(token))
            {
                token.ThrowIfCancellationRequested();
                items.Enqueue(item);
            }
        }
    }
}
