using System.Net;
using System.Net.Sockets;
using System.Text.RegularExpressions;
using Aspire.Hosting.ApplicationModel;
using Aspire.Hosting.Testing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Ploinky.Core.Network;

namespace Ploinky.AppHost.Tests;

public sealed class AppHostTests : IDisposable
{
    private readonly TestWorkspace _workspace = new();
    private readonly int _port = Ports.Free();

    private Dictionary<string, string> NoEngine => new()
    {
        ["PLOINKY_WORKSPACE"] = _workspace.Root,
        ["PLOINKY_PORT"] = $"{_port}",
        ["DOCKER_HOST"] = $"unix://{_workspace.Outside}/no-engine.sock",
    };

    [Fact]
    public async Task The_demo_agent_is_a_resource_that_answers_logs_and_obeys()
    {
        await using var engine = await TestEngine.StartAsync();
        using var deadline = new CancellationTokenSource(TestEngine.FirstStart);
        string[] arguments = [.. NoEngine.Concat(engine.Settings).Select(setting => $"--{setting.Key}={setting.Value}")];
        await using var builder = await DistributedApplicationTestingBuilder.CreateAsync<Projects.Ploinky_AppHost>(
            [.. arguments, "--DcpPublisher:RandomizePorts=false"]);
        builder.Services.AddLogging(logging => logging.ClearProviders());
        await using var app = await builder.BuildAsync();
        await app.StartAsync(deadline.Token);
        Task<ResourceEvent> DemoIsAsync(string state) =>
            app.ResourceNotifications.WaitForResourceAsync("demo", demo => demo.Snapshot.State?.Text == state, deadline.Token);

        var demo = await DemoIsAsync(KnownResourceStates.Running);
        Assert.Contains(demo.Snapshot.Properties, property => Equals(property.Value, "docker.io/library/busybox:1.37"));
        using var http = new HttpClient();
        var mcp = new RawMcpClient(http, Assert.Single(demo.Snapshot.Urls).Url);
        await Eventually.Gives(() => mcp.SendAsync("ping"), reply => reply["result"] is not null, "it answers");
        Assert.Equal("é \"x\"", await mcp.CallTextAsync("echo", new { message = "é \"x\"" }));

        var log = app.Services.GetRequiredService<ResourceLoggerService>().WatchAsync("demo");
        Assert.True(await log.AnyAsync(lines => lines.Any(line => line.Content.Contains("Serving tools: 3")), deadline.Token));

        Assert.True((await app.ResourceCommands.ExecuteCommandAsync("demo", KnownResourceCommands.StopCommand)).Success);
        await DemoIsAsync(KnownResourceStates.Exited);
        Assert.True((await app.ResourceCommands.ExecuteCommandAsync("demo", KnownResourceCommands.StartCommand)).Success);
        await DemoIsAsync(KnownResourceStates.Running);
        await app.StopAsync(deadline.Token);
    }

    [Fact]
    public async Task The_readmes_calls_and_the_consoles_answer_and_ctrl_c_leaves_nothing_behind()
    {
        Requires.Program("curl");
        var environment = NoEngine;
        var marker = $"RUN_MARKER={environment["RUN_MARKER"] = Guid.NewGuid().ToString()}";
        string[] command = [.. Readme.Command("dotnet run").Split(' '), "--no-build", "--configuration", Checkout.Configuration];

        // A process group of its own, since Ctrl+C reaches every process in one.
        await using var host = new TestProcess("env", ["--default-signal=INT", "setsid", .. command], environment, Checkout.Root);
        await Eventually.Holds(() => Task.FromResult(host.HasExited || host.Output.Contains("Try it")), "it is up", TestEngine.FirstStart);

        Assert.Contains("not isolated", host.Output);
        var readme = Readme.Block("/apis/demo").Replace(":8088", $":{_port}");
        var calls = Regex.Matches($"{readme}\n{host.Output}", "^ *(curl .*Hello.*)$", RegexOptions.Multiline);
        Assert.True(calls.Count >= 3, host.Output);
        foreach (Match call in calls)
        {
            Assert.Contains("\"text\":\"Hello\"", await TestProcess.RunAsync("sh", ["-c", call.Groups[1].Value]));
        }

        var started = new Core.Processes.ProcessTree(null, marker).Members();
        Assert.InRange(started.Count, 5, int.MaxValue);
        await TestProcess.SignalAsync(-host.Id, "INT");
        Assert.Equal(0, await host.ExitCodeAsync());
        await Eventually.Holds(() => !started.Any(TestProcess.IsAlive), "everything has ended");
    }

    [Fact]
    public async Task A_taken_port_is_named_on_the_console()
    {
        using var holder = new TcpListener(IPAddress.Loopback, _port);
        holder.Start();
        await using var host = new TestProcess("dotnet", [Checkout.AssemblyOf("Ploinky.AppHost")], NoEngine);

        Assert.Equal(1, await host.ExitCodeAsync());
        Assert.Equal($"Port {_port} is taken. Stop the program that holds it, or set PLOINKY_PORT to another.", host.Output);
    }

    public void Dispose() => _workspace.Dispose();
}
