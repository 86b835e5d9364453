using MassTransit;

namespace Ploinky.ServiceDefaults.Bus;

/// <summary>
/// Publishes events. Each is only a hint, so one that the broker does not take soon is dropped: waiting for it would let them pile up.
/// </summary>
public sealed partial class EventPublisher(IBus bus, TimeProvider time, ILogger<EventPublisher> logger)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    /// <summary>It never fails, so it need not be awaited.</summary>
    public async Task PublishAsync<TEvent>(TEvent hint, CancellationToken cancellation = default)
        where TEvent : class
    {
        using var deadline = new CancellationTokenSource(Patience, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(deadline.Token, cancellation);
        try
        {
            await bus.Publish(hint, either.Token);
        }
        catch (Exception e)
        {
            LogDropped(typeof(TEvent).Name, e.Message);
        }
    }

    [LoggerMessage(LogLevel.Debug, "{Event} was not published: {Reason}")]
    private partial void LogDropped(string @event, string reason);
}
