using System.Collections.Concurrent;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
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

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task An_amqps_broker_on_any_port_is_greeted_over_TLS_and_only_if_its_certificate_is_trusted(bool isTrusted)
    {
        Requires.That(OperatingSystem.IsLinux(), "Only there does SSL_CERT_FILE say what is trusted.");
        using var workspace = new TestWorkspace();
        using var key = ECDsa.Create();
        using var certificate = new CertificateRequest("CN=localhost", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        using var broker = new TcpListener(IPAddress.Loopback, 0);
        broker.Start();
        await using var service = new TestProcess(
            "dotnet",
            [Checkout.AssemblyOf("Ploinky.TaskQueue")],
            [
                new("PLOINKY_WORKSPACE", workspace.Root),
                new("services__workloads__http__0", $"http://127.0.0.1:{Core.Network.Ports.Free()}"),
                new("ConnectionStrings__bus", $"amqps://me:secret@localhost:{((IPEndPoint)broker.LocalEndpoint).Port}"),
                new("SSL_CERT_FILE", workspace.Write("trusted.pem", isTrusted ? certificate.ExportCertificatePem() : "")),
            ]);

        using var client = await broker.AcceptTcpClientAsync().WaitAsync(Eventually.Deadline);
        await using var secured = new SslStream(client.GetStream());
        var greeting = new byte[4];
        async Task HearAsync()
        {
            await secured.AuthenticateAsServerAsync(certificate);
            await secured.ReadExactlyAsync(greeting);
        }

        await HearAsync().WaitAsync(Eventually.Deadline).ConfigureAwait(
            ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
        await service.KillAsync();
        Assert.Equal(isTrusted, greeting.AsSpan().SequenceEqual("AMQP"u8));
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
