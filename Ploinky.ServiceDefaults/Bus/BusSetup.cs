using System.Net.Security;
using System.Security.Authentication;
using MassTransit;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Ploinky.Core;

namespace Ploinky.ServiceDefaults.Bus;

public static class BusSetup
{
    internal const string Path = "/internal/bus";

    /// <summary>Marks an event that came from another service, so that it is not relayed back.</summary>
    internal const string RelayedHeader = "Ploinky-Relayed";

    /// <summary>MassTransit on RabbitMQ when <c>ConnectionStrings__bus</c> is set, and otherwise in memory with a relay.</summary>
    public static WebApplicationBuilder AddBus(this WebApplicationBuilder builder, Action<BusBuilder> configure)
    {
        var broker = ReadBroker(builder.Configuration.GetConnectionString("bus"));
        builder.Services.AddSingleton<EventPublisher>().AddSingleton<Unsubscribed>().AddMassTransit(registration =>
        {
            var bus = new BusBuilder(registration, embedded: broker is null);
            configure(bus);
            registration.AddSingleton(bus.Subscriptions);
            registration.DisableUsageTelemetry();

            // Events are hints, so a service whose broker is away is still healthy.
            registration.ConfigureHealthCheckOptions(health =>
                health.MinimalFailureStatus = HealthStatus.Degraded);

            if (broker is null)
            {
                registration.UsingInMemory((context, memory) =>
                    memory.ReceiveEndpoint("events", endpoint => Consume(endpoint, context)));
            }
            else
            {
                registration.UsingRabbitMq((context, rabbit) =>
                {
                    rabbit.Host(broker, host => Secure(host, broker));
                    rabbit.ReceiveEndpoint(new TemporaryEndpointDefinition(), null, endpoint => Consume(endpoint, context));
                });
            }
        });
        return builder;
    }

    /// <summary>Where other services' relays post events. It must be mapped behind the service key.</summary>
    public static IEndpointConventionBuilder MapBus(this IEndpointRouteBuilder routes) =>
        routes.MapPost(Path + "/{name}", new RequestDelegate(ReceiveAsync));

    private static async Task ReceiveAsync(HttpContext context)
    {
        var name = (string)context.GetRouteValue("name")!;
        if (context.RequestServices.GetService<Subscriptions>()?.GetValueOrDefault(name) is not { } type)
        {
            context.Response.StatusCode = StatusCodes.Status404NotFound;
            return;
        }

        var message = await context.Request.ReadFromJsonAsync(type, context.RequestAborted);
        await context.RequestServices.GetRequiredService<IBus>()
            .Publish(message!, type, publish => publish.Headers.Set(RelayedHeader, "true"), context.RequestAborted);
        context.Response.StatusCode = StatusCodes.Status202Accepted;
    }

    /// <summary>Left to itself, MassTransit uses TLS only on port 5671, and there takes a certificate that anybody has signed.</summary>
    private static void Secure(IRabbitMqHostConfigurator host, Uri broker)
    {
        if (broker.Scheme == "amqps")
        {
            host.UseSsl(tls =>
            {
                tls.Protocol = SslProtocols.None;
                tls.EnforcePolicyErrors(SslPolicyErrors.RemoteCertificateChainErrors);
            });
        }
    }

    private static void Consume(IReceiveEndpointConfigurator endpoint, IRegistrationContext context)
    {
        endpoint.DiscardFaultedMessages();
        endpoint.DiscardSkippedMessages();
        endpoint.ConfigureConsumers(context);
    }

    private static Uri? ReadBroker(string? connectionString) => connectionString switch
    {
        null or "" => null,
        _ when Uri.TryCreate(connectionString, UriKind.Absolute, out var uri) && uri.Scheme is "amqp" or "amqps" => uri,
        _ => throw new PloinkyException("ConnectionStrings__bus must look like amqp://user:password@host:5672."),
    };
}
