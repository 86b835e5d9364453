using System.Buffers;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Ploinky.Core.Network;
using Ploinky.ServiceDefaults;
using Ploinky.ServiceDefaults.Discovery;
using Ploinky.ServiceDefaults.Neighbours;

namespace Ploinky.TaskQueue.Tests.ServiceDefaults;

public sealed class NeighbourTests : IAsyncLifetime
{
    private readonly TestWorkspace _workspace = new();
    private readonly string _address = $"http://127.0.0.1:{Ports.Free()}";
    private readonly TaskCompletionSource _hungUp = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private WebApplication _server = null!, _client = null!;

    private HttpClient Http => _client.Services.GetRequiredService<Peers>()["server"];

    public async ValueTask InitializeAsync()
    {
        (_server, _client) = (Build("server", _address), Build("client", "http://127.0.0.1:0"));
        _server.MapGet("/port", (HttpContext context) => $"{context.Connection.RemotePort}");
        _server.MapPost("/echo", async context =>
        {
            using var body = new MemoryStream();
            await context.Request.Body.CopyToAsync(body);
            await context.Response.Body.WriteAsync(body.ToArray());
        });
        _server.MapGet("/wait", async context =>
        {
            await context.Response.BodyWriter.FlushAsync();
            using var watch = context.RequestAborted.Register(_hungUp.SetResult);
            await _hungUp.Task;
        });
        _server.MapGet("/abort", (HttpContext context) => context.Abort());
        _server.MapGet("/early", (HttpContext context) => context.Response.BodyWriter.Write("early"u8));
        await Task.WhenAll(_server.StartAsync(), _client.StartAsync());
    }

    public async ValueTask DisposeAsync()
    {
        await Task.WhenAll(_server.StopAsync(), _client.StopAsync());
        await _server.DisposeAsync();
        await _client.DisposeAsync();
        _workspace.Dispose();
    }

    [Fact]
    public async Task A_neighbour_is_reached_with_no_socket_and_everyone_else_still_by_its_port()
    {
        using var outsider = new HttpClient();

        Assert.Equal("0", await Http.GetStringAsync("/port"));
        Assert.NotEqual("0", await outsider.GetStringAsync($"{_address}/port"));
    }

    [Fact]
    public async Task Bodies_of_any_size_come_back_whole_while_other_requests_are_cut_off()
    {
        var whole = 0;
        await Parallel.ForAsync(0, 400, new ParallelOptions { MaxDegreeOfParallelism = 16 }, async (seed, _) =>
        {
            var random = new Random(seed);
            var sent = new byte[random.Next(1 << random.Next(22))];
            random.NextBytes(sent);
            using var cut = new CancellationTokenSource(seed % 2 == 0 ? random.Next(3) : Timeout.Infinite);
            try
            {
                using var response = await Http.PostAsync("/echo", new ByteArrayContent(sent), cut.Token);
                var received = await response.Content.ReadAsByteArrayAsync(cut.Token);
                Assert.True(sent.SequenceEqual(received), $"The body of seed {seed} differs.");
                Interlocked.Increment(ref whole);
            }
            catch (OperationCanceledException) when (cut.IsCancellationRequested)
            {
            }
        }).WaitAsync(Eventually.Deadline);

        Assert.InRange(whole, 200, 399);
    }

    [Fact]
    public async Task What_is_written_before_the_response_has_started_arrives() =>
        Assert.Equal("early", await Http.GetStringAsync("/early"));

    [Fact]
    public async Task Each_side_learns_when_the_other_hangs_up()
    {
        using var response = await Http.GetAsync("/wait", HttpCompletionOption.ResponseHeadersRead);
        using var soon = new CancellationTokenSource(TimeSpan.FromMilliseconds(50));
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => response.Content.ReadAsStringAsync(soon.Token));
        await _hungUp.Task.WaitAsync(Eventually.Deadline);

        await Assert.ThrowsAsync<HttpRequestException>(() => Http.GetAsync("/abort").WaitAsync(Eventually.Deadline));
    }

    [Fact]
    public async Task A_neighbour_that_has_stopped_refuses_the_connection_so_the_request_is_known_not_to_have_been_sent()
    {
        await Http.GetStringAsync("/port");
        await _server.StopAsync();

        var failure = await Assert.ThrowsAsync<HttpRequestException>(() => Http.PostAsync("/echo", new StringContent("x")));
        Assert.Equal(HttpRequestError.ConnectionError, failure.HttpRequestError);
    }

    private WebApplication Build(string name, string url)
    {
        var builder = Service.CreateBuilder(name,
        [
            $"--PLOINKY_WORKSPACE={_workspace.Root}", $"--urls={url}", $"--services:server:http:0={_address}",
            $"--{NeighbourSetup.Setting}={true}", "--Logging:Console:LogLevel:Default=None",
        ]);
        builder.WebHost.ConfigureKestrel(kestrel => kestrel.Limits.MaxRequestBodySize = null);
        return builder.Build();
    }
}
