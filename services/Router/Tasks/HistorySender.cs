using System.Threading.Channels;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Tasks;

namespace Ploinky.Router.Tasks;

/// <summary>Takes the history to the TaskQueue service in batches. While that is away, a bounded number of calls wait here.</summary>
internal sealed partial class HistorySender(QueueClient queue, TimeProvider time, ILogger<HistorySender> logger) : BackgroundService
{
    private const int MostWaiting = 10_000;

    // Calls wait for the thread that writes a batch, and for the one that reads it.
    private const int MostPerBatch = 500;

    private static readonly TimeSpan Gather = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan Retry = TimeSpan.FromSeconds(1);

    private readonly Channel<CallRecord> _waiting = Channel.CreateBounded<CallRecord>(MostWaiting);
    private readonly List<CallRecord> _batch = [];
    private long _dropped;

    public void Add(CallRecord call)
    {
        if (!_waiting.Writer.TryWrite(call))
        {
            Interlocked.Increment(ref _dropped);
        }
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        using var deadline = new CancellationTokenSource(Retry, time);
        await ((Task)SendAllAsync(deadline.Token)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (await _waiting.Reader.WaitToReadAsync(stoppingToken))
        {
            await Task.Delay(Gather, time, stoppingToken);
            while (!await SendAllAsync(stoppingToken))
            {
                await Task.Delay(Retry, time, stoppingToken);
            }
        }
    }

    private async Task<bool> SendAllAsync(CancellationToken cancellation)
    {
        try
        {
            do
            {
                while (_batch.Count < MostPerBatch && _waiting.Reader.TryRead(out var call))
                {
                    _batch.Add(call);
                }

                await (_batch.Count == 0 ? Task.CompletedTask : queue.RecordAsync(_batch, cancellation));
                _batch.Clear();
                if (Interlocked.Exchange(ref _dropped, 0) is > 0 and var dropped)
                {
                    LogDropped(dropped);
                }
            }
            while (_waiting.Reader.Count >= MostPerBatch);

            return true;
        }
        catch (GatewayException)
        {
            return false;
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Count} calls are missing from the history, because the task queue was away or too slow.")]
    private partial void LogDropped(long count);
}
