using System.Collections.Concurrent;
using MassTransit;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Ploinky.Core.Events;
using Ploinky.ServiceDefaults;
using Ploinky.ServiceDefaults.Bus;

namespace Ploinky.TaskQueue.Tests.ServiceDefaults;

[Collection(typeof(Servers))]
public sealed class BusTests(ServerRig rig)
{
    [Fact]
    public async Task On_RabbitMQ_every_replica_gets_an_event_even_when_they_share_a_process()
    {
        using var workspace = new TestWorkspace();
        var broker = (await rig.RabbitAsync()).ConnectionString;
        await using WebApplication one = await StartAsync(workspace, broker), two = await StartAsync(workspace, broker);

        // Each binds its queue in the background, so the first events may reach only one of them.
        await Eventually.Holds(
            async () =>
            {
                await one.Services.GetRequiredService<IBus>().Publish(new FilesChanged([$"/{Guid.NewGuid()}"]));
                return Heard(one).Intersect(Heard(two)).Any();
            },
            "both have heard one and the same event");
        await Task.WhenAll(one.StopAsync(), two.StopAsync());
    }

    [Fact]
    public async Task A_service_whose_broker_is_away_starts_is_healthy_and_stops()
    {
        using var workspace = new TestWorkspace();
        await using var service = await StartAsync(workspace, $"amqp://guest:guest@127.0.0.1:{Core.Network.Ports.Free()}");
        using var http = new HttpClient();

        Assert.Equal("Degraded", await http.GetStringAsync($"{service.Urls.Single()}/health"));
        await service.StopAsync().WaitAsync(Eventually.Deadline);
    }

    private static ConcurrentBag<string> Heard(WebApplication service) => service.Services.GetRequiredService<ConcurrentBag<string>>();

    private static async Task<WebApplication> StartAsync(TestWorkspace workspace, string broker)
    {
        var builder = Service.CreateBuilder(
            "test",
            [$"--PLOINKY_WORKSPACE={workspace.Root}", $"--ConnectionStrings:bus={broker}", "--Logging:Console:LogLevel:Default=None"]);
        builder.Services.AddSingleton(new ConcurrentBag<string>());
        builder.AddBus(bus => bus.Publishes<FilesChanged>().Subscribe<FilesChanged, Listener>());
        var service = builder.Build().UseServiceDefaults();
        await service.StartAsync();
        return service;
    }

    private sealed class Listener(ConcurrentBag<string> heard) : IConsumer<FilesChanged>
    {
        public Task Consume(ConsumeContext<FilesChanged> context)
        {
            heard.Add(context.Message.Paths[0]);
            return Task.CompletedTask;
        }
    }
}
