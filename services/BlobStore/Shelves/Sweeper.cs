using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.BlobStore.Shelves;

/// <summary>Sweeps every shelf at start and from time to time.</summary>
internal sealed partial class Sweeper(ShelfFinder shelves, WorkloadDirectory directory, TimeProvider time, ILogger<Sweeper> logger)
    : BackgroundService
{
    // Anything younger may belong to an upload that another replica is still receiving.
    private static readonly TimeSpan Age = TimeSpan.FromMinutes(10);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        await directory.WhenAsync(_ => true, TimeSpan.FromMinutes(1), stoppingToken);
        using var timer = new PeriodicTimer(Age, time);
        do
        {
            foreach (var shelf in shelves.All)
            {
                try
                {
                    shelf.Sweep(time.GetUtcNow() - Age);
                }
                catch (Exception e) when (e is IOException or UnauthorizedAccessException)
                {
                    LogUnswept(shelf.Path, e.Message);
                }
            }
        }
        while (await timer.WaitForNextTickAsync(stoppingToken));
    }

    [LoggerMessage(LogLevel.Warning, "{Folder} was not swept: {Reason}")]
    private partial void LogUnswept(string folder, string reason);
}
