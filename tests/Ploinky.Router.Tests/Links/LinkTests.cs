using System.Text.Json.Nodes;
using Ploinky.Router.Tests.Servers;

namespace Ploinky.Router.Tests.Links;

public sealed class LinkTests(OwnServers servers)
{
    [Theory]
    [InlineData("legacy http", "mcp")]
    [InlineData("legacy sse", "sse")]
    [InlineData("modern http", "mcp")]
    public async Task A_remote_server_that_restarts_is_greeted_again_and_keeps_its_subscribers(string kind, string path)
    {
        var (first, site) = await servers.StartRemoteAsync(kind);
        var client = await servers.ConnectAsync(
            "legacy", await servers.AddConfigAsync($"again-{first.Id}", new { remote_url = $"{site}/{path}" }));
        await using var updates = await client.ListenAsync("x://kept");
        await first.KillAsync();
        var (second, _) = await servers.StartRemoteAsync(kind, new() { ["MCP_PORT"] = $"{new Uri(site).Port}" });

        var facts = await client.FactsAsync();
        Assert.Equal((second.Id, kind == "modern http" ? 0 : 1), ((int)facts["pid"]!, (int)facts["handshakes"]!));
        await updates.UntilAsync("notifications/tools/list_changed");
        await client.WaitForFactAsync("watched", """["x://kept"]""");
        await client.CallAsync("touch", new { uri = "x://kept" });
        await updates.UntilAsync("notifications/resources/updated");
    }

    [Fact]
    public async Task A_stdio_server_that_dies_fails_its_calls_and_comes_back()
    {
        var client = await servers.ConnectAsync("legacy", await servers.AddAsync("legacy stdio"));
        await using var updates = await client.ListenAsync("x://kept");
        Assert.Equal("interrupted", ReasonOf(await client.ReplyAsync("tools/call", new { name = "exit" })));

        await Eventually.Holds(async () => (await client.ReplyAsync("ping"))["result"] is not null, "it is back");
        await client.WaitForFactAsync("watched", """["x://kept"]""");
        await updates.UntilAsync("notifications/tools/list_changed");
    }

    [Theory]
    [InlineData("brittle")]
    [InlineData("mute")]
    public async Task A_legacy_server_that_cannot_bear_the_probe_still_answers_its_first_call(string habit) =>
        Assert.Equal("nothing", await servers.Deployment.Mcp(await servers.AddAsync($"legacy stdio {habit}")).CallTextAsync("read"));

    [Theory]
    [InlineData("legacy http", "mcp")]
    [InlineData("legacy http", "moved")]
    [InlineData("legacy sse", "sse")]
    public async Task A_remote_url_keeps_its_path_and_gets_its_own_headers_and_none_of_ours(string kind, string path)
    {
        var (_, site) = await servers.StartRemoteAsync(kind, new() { ["BASE"] = "/tenants/7" });
        var more = new { header_forward = new { add_plaintext_headers = new Dictionary<string, string> { ["X-Tenant"] = "seven" } } };
        var name = await servers.AddConfigAsync($"below-{path}", new { remote_url = $"{site}/{path}" }, more);
        var client = await Client.ConnectAsync(servers.Deployment.Admin, $"/mcps/{name}/mcp", "legacy", new JsonObject());

        var headers = (await client.FactsAsync())["headers"]!.AsObject();
        Assert.Equal("seven", (string?)headers["x-tenant"]);
        Assert.DoesNotContain(
            headers, header => header.Key.StartsWith("x-ploinky", StringComparison.Ordinal) || header.Key == "authorization");
    }

    [Theory]
    [InlineData("legacy stdio")]
    [InlineData("legacy http")]
    [InlineData("legacy sse")]
    public async Task A_server_may_send_batches(string kind) =>
        Assert.Equal("nothing", await servers.Deployment.Mcp(await servers.AddAsync($"{kind} batching")).CallTextAsync("read"));

    [Fact]
    public async Task A_stream_is_not_opened_again_sooner_than_the_server_asked()
    {
        var (server, site) = await servers.StartRemoteAsync("legacy http busy");
        await servers.Deployment.Mcp(await servers.AddConfigAsync("busy", new { remote_url = $"{site}/mcp" })).CallTextAsync("read");

        // Unasked, the Router would be back after a second.
        await Task.Delay(TimeSpan.FromSeconds(2));
        Assert.Equal(1, server.Output.AsSpan().Count("asked for a stream"));
    }

    [Fact]
    public async Task A_reply_is_fetched_from_a_server_that_hangs_up_before_it() =>
        Assert.Equal("resumed", await servers.Deployment.Mcp(await servers.AddAsync("legacy http")).CallTextAsync("hang_up"));

    [Fact]
    public async Task Stray_output_is_logged_and_a_broken_reply_fails_only_its_own_call()
    {
        var name = await servers.AddAsync("legacy stdio");
        var client = await servers.ConnectAsync("legacy", name);
        var process = (int)(await client.FactsAsync())["pid"]!;
        string[] strays = ["plain words", """{"jsonrpc": oops""", """{"jsonrpc":"2.0","id":99999,"result":{}}""", """{"LONG":1}"""];
        foreach (var line in strays)
        {
            Assert.Equal("printed", await client.CallAsync("misprint", new { line }));
        }

        Task<JsonNode> MisprintAsync(string line) => client.ReplyAsync("tools/call", new { name = "misprint", arguments = new { line } });
        Assert.Equal("bad_reply", ReasonOf(await MisprintAsync("""{"jsonrpc":"2.0","id":ID,"result":{"n":NaN}}""")));
        var tooLarge = await MisprintAsync("""{"result":{"text":"LONG"},"jsonrpc":"2.0","id":ID}""");
        Assert.Contains("PLOINKY_MAX_MESSAGE_BYTES", (string?)tooLarge["error"]!["message"]);
        Assert.Equal(process, (int)(await client.FactsAsync())["pid"]!);
        Assert.Contains("plain words", await servers.Deployment.LogAsync(name));
    }

    [Fact]
    public async Task A_message_on_many_lines_reaches_a_stdio_server_as_one()
    {
        using var response = await servers.Deployment.Mcp(await servers.AddAsync("legacy stdio"))
            .PostAsync("{\r\n\"jsonrpc\": \"2.0\",\n\"id\": 1,\n\"method\": \"tools/call\",\n\"params\": {\"name\": \"read\"}\n}\n");
        Assert.Equal("nothing", RawMcpClient.TextOf((await RawMcpClient.MessagesAsync(response))[0]["result"]));
    }

    [Fact]
    public async Task A_client_that_does_not_read_holds_up_nobody_and_is_not_kept_everything()
    {
        var name = await servers.AddAsync("legacy stdio");
        await using var slow = (await servers.ConnectAsync("legacy", name)).StartCall("flood", null, new() { ["progressToken"] = 1 });
        await slow.Response;

        // The server answers in order, so all 38 MB have passed the Router by now.
        Assert.Equal("nothing", await (await servers.ConnectAsync("legacy", name)).CallAsync("read"));
        var messages = await slow.UntilAsync();
        Assert.InRange(messages.Count, 2, 300);
        Assert.Equal("flooded", RawMcpClient.TextOf(messages[^1]["result"]));
    }

    private static string? ReasonOf(JsonNode reply) => (string?)reply["error"]!["data"]!["reason"];
}
