using MassTransit;

namespace Ploinky.ServiceDefaults.Bus;

/// <summary>Says which events a service publishes, with <see cref="IBus"/>, and which it consumes.</summary>
public sealed class BusBuilder
{
    private readonly IBusRegistrationConfigurator _registration;
    private readonly bool _embedded;

    internal BusBuilder(IBusRegistrationConfigurator registration, bool embedded) => (_registration, _embedded) = (registration, embedded);

    public IServiceCollection Services => _registration;

    internal Subscriptions Subscriptions { get; } = [];

    public BusBuilder Publishes<TEvent>()
        where TEvent : class
    {
        if (_embedded)
        {
            _registration.AddConsumer<EventRelay<TEvent>>();
        }

        return this;
    }

    /// <summary>Every replica of this service gets every such event that is published while it runs.</summary>
    public BusBuilder Subscribe<TEvent, TConsumer>()
        where TEvent : class
        where TConsumer : class, IConsumer<TEvent>
    {
        _registration.AddConsumer<TConsumer>();
        Subscriptions[typeof(TEvent).Name] = typeof(TEvent);
        return this;
    }
}

/// <summary>The event types that this service consumes, by name.</summary>
internal sealed class Subscriptions : Dictionary<string, Type>;
