using Ploinky.ServiceDefaults.Discovery;
using Ploinky.TaskQueue.Storage;

namespace Ploinky.TaskQueue.Upkeep;

/// <summary>Imports and expires tasks: at the start, whenever the workloads change, and at least once a minute.</summary>
internal sealed class Housekeeper(WorkloadDirectory directory, QueueFileImport import, Expiry expiry, QueueSettings settings)
    : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var interval = TimeSpan.FromSeconds(Math.Min(settings.Retention.TotalSeconds / 2, 60));
        var table = await directory.WhenAsync(_ => true, Timeout.InfiniteTimeSpan, stoppingToken);
        while (true)
        {
            try
            {
                await import.RunAsync(table);
                await expiry.RunAsync(table, stoppingToken);
            }
            catch (StoreException)
            {
                // The writer has logged it, and both can be done again.
            }

            var seen = table;
            table = await directory.WhenAsync(next => !ReferenceEquals(next, seen), interval, stoppingToken);
        }
    }
}
