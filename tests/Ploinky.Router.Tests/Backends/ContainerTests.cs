using System.Text.Json.Nodes;
using Ploinky.Router.Tests.Servers;

namespace Ploinky.Router.Tests.Backends;

/// <summary>Servers in real containers, on an engine that is started for the first test that needs it.</summary>
public sealed class ContainedServers : Fixture
{
    private readonly Dictionary<string, Task<string>> _everything = [];

    public TestEngine Engine { get; private set; } = null!;

    public override ValueTask InitializeAsync() => default;

    public async Task<string> RunAsync(string name, string[] command, object? more = null)
    {
        if (Engine is null)
        {
            Engine = await TestEngine.StartAsync();
            await StartAsync(Engine.Settings);
        }

        string[] volumes = [$"{Checkout.PathOf("node_modules")}:/node_modules:ro", $"{Path.GetDirectoryName(Script)}:/servers:ro"];
        return await AddConfigAsync(name, new { image = TestEngine.Node, cmd_args = command, volumes }, more);
    }

    public Task<string> EverythingAsync(string transport)
    {
        Requires.NodePackage("@modelcontextprotocol/server-everything");
        var mode = transport == "streamable-http" ? "streamableHttp" : transport;
        return _everything.GetValueOrDefault(transport) ?? (_everything[transport] = RunAsync(
            $"everything-{transport}",
            ["node", "/node_modules/@modelcontextprotocol/server-everything/dist/index.js", mode],
            new { transport, target_port = 3001, env_vars = new { PORT = "3001" } }));
    }

    public override async ValueTask DisposeAsync()
    {
        await base.DisposeAsync();
        await (Engine?.DisposeAsync() ?? default);
    }
}

public sealed class ContainerTests(ContainedServers servers) : IClassFixture<ContainedServers>
{
    private static readonly string[] Command = ["node", "/servers/server.mjs", "legacy", "stdio"];

    [Theory]
    [InlineData("stdio", "1", "mcp")]
    [InlineData("stdio", "2", "mcp")]
    [InlineData("stdio", "1", "sse")]
    [InlineData("streamable-http", "1", "mcp")]
    [InlineData("streamable-http", "2", "mcp")]
    [InlineData("sse", "2", "mcp")]
    public async Task The_official_clients_use_all_of_server_everything(string transport, string major, string path)
    {
        var name = await servers.EverythingAsync(transport);
        await servers.Deployment.WaitUntilServingAsync(name);
        var script = Checkout.PathOf("tests/Ploinky.Router.Tests/Backends/everything-client.mjs");
        var got = JsonNode.Parse(await TestProcess.RunAsync("node", [script, major, $"{servers.Deployment.Url}mcps/{name}/{path}"]))!;

        Assert.Contains("get-sum", got["tools"]!.AsArray().GetValues<string>());
        Assert.Equal(1, (int)got["progress"]![0]!);
        Assert.Equal("Echo: é 🙂", (string?)got["echo"]);
        Assert.NotNull(got["structured"]!["temperature"]);
        Assert.Contains("a sampled word", (string?)got["sampled"]);
        Assert.Contains("an elicited word", (string?)got["elicited"]);
        Assert.Contains("Oslo", (string?)got["prompt"]);
        Assert.Equal(["Engineering"], got["completed"]!.AsArray().GetValues<string>());
        Assert.Equal((true, true), ((bool)got["read"]!, (bool)got["updated"]!));
    }

    [Fact]
    public async Task After_a_hundred_calls_of_which_half_are_dropped_no_container_is_left()
    {
        var name = await servers.RunAsync("counted", Command, new { sharing = "per-client", session_ttl = "3s" });
        await Task.WhenAll(Enumerable.Range(0, 2).Select(async _ =>
        {
            var client = await servers.ConnectAsync("legacy", name);
            for (var count = 0; count < 25; count++)
            {
                await using var dropped = client.StartCall("echo", new { hold = true });
                Assert.Equal("kept", await client.CallAsync("echo", new { message = "kept" }));
            }
        }));

        Assert.NotEmpty(await servers.Engine.ContainersAsync(name));
        await Eventually.Holds(async () => await servers.Engine.ContainersAsync(name) is [], "the containers are gone");
    }

    [Fact]
    public async Task When_the_engine_restarts_no_call_hangs_and_stdio_is_attached_again()
    {
        var name = await servers.RunAsync("survivor", Command);
        var client = await servers.ConnectAsync("legacy", name);
        await using var waiting = client.StartCall("echo", new { hold = true });
        await client.WaitForFactAsync("holding", "1");

        await servers.Engine.CrashAsync();
        try
        {
            Assert.Equal("interrupted", (string?)(await waiting.ReplyAsync())["error"]!["data"]!["reason"]);
            Assert.Equal("unavailable", (string?)(await client.ReplyAsync("ping"))["error"]!["data"]!["reason"]);
        }
        finally
        {
            await servers.Engine.ResumeAsync();
        }

        await servers.Deployment.WaitUntilServingAsync(name);
        Assert.Equal("back", await client.CallAsync("echo", new { message = "back" }));
        await Eventually.Holds(async () => await servers.Engine.ContainersAsync(name) is [_], "one container is left");
    }
}
