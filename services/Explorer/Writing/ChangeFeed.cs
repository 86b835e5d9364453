using System.Threading.Channels;
using Ploinky.Core.Events;
using Ploinky.Explorer.Paths;
using Ploinky.ServiceDefaults.Bus;

namespace Ploinky.Explorer.Writing;

/// <summary>Publishes <see cref="FilesChanged"/> off the reply path, so that a broker that is away never holds up a write.</summary>
internal sealed class ChangeFeed(EventPublisher bus) : BackgroundService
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

            await bus.PublishAsync(new FilesChanged([.. paths.Distinct()]), stoppingToken);
        }
    }
}
