using System.Threading.Channels;
using MassTransit;
using Ploinky.Core.Events;
using Ploinky.Explorer.Paths;

namespace Ploinky.Explorer.Writing;

/// <summary>Publishes <see cref="FilesChanged"/> off the reply path, so that a broker that is away never holds up a write.</summary>
internal sealed partial class ChangeFeed(IBus bus, ILogger<ChangeFeed> logger) : BackgroundService
{
    private const int LargestEvent = 1000;

    private readonly Channel<string> _paths =
        Channel.CreateBounded<string>(
            new BoundedChannelOptions(100_000) { FullMode = BoundedChannelFullMode.DropOldest, SingleReader = true });

    public void Report(params ReadOnlySpan<Place> places)
    {
        foreach (var place in places)
        {
            _paths.Writer.TryWrite(place.Path);
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (await _paths.Reader.WaitToReadAsync(stoppingToken))
        {
            List<string> paths = [];
            while (paths.Count < LargestEvent && _paths.Reader.TryRead(out var path))
            {
                paths.Add(path);
            }

            try
            {
                await bus.Publish(new FilesChanged([.. paths.Distinct()]), stoppingToken);
            }
            catch (Exception e) when (!stoppingToken.IsCancellationRequested)
            {
                LogUnpublished(paths.Count, e.Message);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "{Count} changes were not published: {Reason}")]
    private partial void LogUnpublished(int count, string reason);
}
