using System.Collections.Concurrent;
using System.Net;
using System.Net.Http.Json;
using MassTransit;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.ServiceDefaults.Bus;

/// <summary>Carries an event to the other services, which the in-memory transport cannot reach.</summary>
internal sealed partial class EventRelay<TEvent>(Peers peers, Unsubscribed unsubscribed, ILogger<EventRelay<TEvent>> logger)
    : IConsumer<TEvent>
    where TEvent : class
{
    private static readonly string Name = typeof(TEvent).Name;

    public Task Consume(ConsumeContext<TEvent> context) =>
        context.Headers.TryGetHeader(BusSetup.RelayedHeader, out _)
            ? Task.CompletedTask
            : Task.WhenAll(peers.Names.Where(peer => !unsubscribed.ContainsKey((peer, Name))).Select(peer => PostAsync(peer, context)));

    private async Task PostAsync(string peer, ConsumeContext<TEvent> context)
    {
        try
        {
            using var deadline = CancellationTokenSource.CreateLinkedTokenSource(context.CancellationToken);
            deadline.CancelAfter(TimeSpan.FromSeconds(5));
            using var response = await peers[peer].PostAsJsonAsync($"{BusSetup.Path}/{Name}", context.Message, deadline.Token);
            if (response.StatusCode == HttpStatusCode.NotFound)
            {
                unsubscribed[(peer, Name)] = true;
            }
        }
        catch (Exception e) when (e is HttpRequestException or OperationCanceledException)
        {
            // A service that is down reconciles when it starts.
            LogMissed(peer, Name, e.Message);
        }
    }

    [LoggerMessage(LogLevel.Debug, "{Peer} missed {Event}: {Reason}")]
    private partial void LogMissed(string peer, string @event, string reason);
}

/// <summary>The services that have answered that they do not consume an event, and are not sent it again.</summary>
internal sealed class Unsubscribed : ConcurrentDictionary<(string Peer, string Event), bool>;
