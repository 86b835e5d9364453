using System.Net;
using System.Text.Json.Nodes;

namespace Ploinky.Router.Tests.Mcp;

public sealed class McpTests(Gateway gateway)
{
    private Deployment Ploinky => gateway.Deployment;

    [Theory]
    [InlineData("/mcp")]
    [InlineData("/mcps/demo/mcp")]
    public async Task The_official_client_uses_tools_resources_and_prompts(string path)
    {
        Requires.NodePackage("@modelcontextprotocol/sdk");
        var script = Checkout.PathOf("tests/Ploinky.Router.Tests/Mcp/official-client.mjs");
        var got = JsonNode.Parse(await TestProcess.RunAsync("node", [script, $"{new Uri(Ploinky.Url, path)}"]))!;

        Assert.Equal(["echo", "slow", "fail"], got["tools"]!.AsArray().GetValues<string>().Take(3));
        Assert.Equal("a \"b\" \\ é 🙂\n", (string?)got["echo"]);
        Assert.True((bool?)got["failed"]);
        Assert.Contains("demo://whereabouts", got["resources"]!.AsArray().GetValues<string>());
        Assert.StartsWith("Agent: demo", (string?)got["resource"]);
        Assert.Contains("summarize", got["prompts"]!.AsArray().GetValues<string>());
        Assert.EndsWith("Tea.", (string?)got["prompt"]);
        Assert.Equal(["1 of 1"], got["progress"]!.AsArray().GetValues<string>());
    }

    [Theory]
    [InlineData("{", 400, -32700)]
    [InlineData("", 400, -32700)]
    [InlineData("5", 400, -32600)]
    [InlineData("""{"id":1,"method":"ping"}""", 400, -32600)]
    [InlineData("""{"jsonrpc":"1.0","id":1,"method":"ping"}""", 400, -32600)]
    [InlineData("""{"jsonrpc":"2.0","id":{},"method":"ping"}""", 400, -32600)]
    [InlineData("""{"jsonrpc":"2.0","id":1,"method":"ping","method":"tools/list"}""", 400, -32600)]
    [InlineData("[]", 400, -32600)]
    [InlineData("""{"jsonrpc":"2.0","id":1,"method":"nope"}""", 200, -32601)]
    [InlineData("""{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"nope"}}""", 200, -32602)]
    [InlineData("""{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{}}""", 200, -32602)]
    public async Task A_bad_message_gets_its_error_code(string body, int status, int code)
    {
        using var response = await Ploinky.Mcp("demo").PostAsync(body);
        Assert.Equal((status, code), ((int)response.StatusCode, (int)(await RawMcpClient.MessagesAsync(response))[0]["error"]!["code"]!));
    }

    [Fact]
    public async Task The_size_limit_is_exact_and_named()
    {
        const string Ping = """{"jsonrpc":"2.0","id":1,"method":"ping"}""";
        using var fits = await Ploinky.Mcp("demo").PostAsync(Ping.PadRight(Gateway.MessageLimit));
        using var over = await Ploinky.Mcp("demo").PostAsync(Ping.PadRight(Gateway.MessageLimit + 1));

        Assert.NotNull((await RawMcpClient.MessagesAsync(fits))[0]["result"]);
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, over.StatusCode);
        Assert.Contains("PLOINKY_MAX_MESSAGE_BYTES", await over.Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task Deep_nesting_is_refused_with_its_setting()
    {
        using var response = await Ploinky.Mcp().PostAsync($$"""{"jsonrpc":"2.0","id":1,"method":"ping","x":{{new string('[', 100)}}""");
        Assert.Contains("PLOINKY_MAX_JSON_DEPTH", await response.Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task Clients_that_use_one_id_at_once_each_get_their_own_reply() =>
        await Task.WhenAll(Enumerable.Range(0, 20).Select(async n =>
            Assert.Equal($"m{n}", await Ploinky.Mcp().CallTextAsync("echo", new { message = $"m{n}" }))));

    [Fact]
    public async Task Fields_that_the_router_does_not_know_survive_both_ways()
    {
        var result = await (await gateway.WithOwnServerAsync()).Mcp().ResultAsync("tools/call", new { name = "own_mirror", future = 1.5 });
        Assert.Equal("""{"content":[],"received":{"name":"mirror","future":1.5},"futureField":{"kept":true}}""", result.ToJsonString());
    }

    [Fact]
    public async Task The_first_registered_keeps_a_name_and_the_other_is_reached_three_ways()
    {
        var mcp = Ploinky.Mcp();
        Assert.Equal("demo", await mcp.CallTextAsync("echo", new { message = "demo" }));
        Assert.Equal("second", await mcp.CallTextAsync("second_echo"));
        Assert.Equal("second", RawMcpClient.TextOf(await mcp.ResultAsync("tools/call", new { name = "echo", agent = "second" })));
        var byMeta = new { name = "echo", _meta = new { router = new { agent = "second" } } };
        Assert.Equal("second", RawMcpClient.TextOf(await mcp.ResultAsync("tools/call", byMeta)));
    }

    [Fact]
    public async Task The_merged_list_has_every_page_and_names_who_is_down()
    {
        var list = await (await gateway.WithOwnServerAsync()).Mcp().ResultAsync("tools/list");
        var owners = list["tools"]!.AsArray().ToDictionary(t => (string)t!["name"]!, t => (string?)t!["annotations"]!["router"]!["agent"]);

        Assert.Equal(("demo", "second", "own"), (owners["echo"], owners["second_echo"], owners["last_page"]));
        Assert.Contains("manifest.json:2: container must be a string", (string?)list["_meta"]!["router"]!["errors"]![0]!["error"]);
    }

    [Fact]
    public async Task A_resource_is_routed_by_its_template() => Assert.Equal(
        "note", (string?)(await Ploinky.Mcp().ResultAsync("resources/read", new { uri = "notes://7" }))["contents"]![0]!["text"]);

    [Fact]
    public async Task An_agent_that_is_down_says_why_and_an_unknown_one_is_not_found()
    {
        var error = (await Ploinky.Mcp("broken").SendAsync("ping"))["error"]!;
        Assert.Equal("unavailable", (string?)error["data"]!["reason"]);
        Assert.Contains("manifest.json:2:", (string?)error["message"]);

        using var unknown = await Ploinky.Mcp("nobody").PostAsync("""{"jsonrpc":"2.0","id":1,"method":"ping"}""");
        Assert.Equal(HttpStatusCode.NotFound, unknown.StatusCode);
    }

    [Theory]
    [InlineData(null)]
    [InlineData("second")]
    public async Task A_batch_answers_each_request_and_no_notification(string? workload)
    {
        using var response = await Ploinky.Mcp(workload).PostAsync("""
            [{"jsonrpc":"2.0","id":"a","method":"ping"}, {"jsonrpc":"2.0","method":"notifications/initialized"}, 5]
            """);
        var replies = (await RawMcpClient.MessagesAsync(response))[0].AsArray();
        Assert.Equal((2, "a", -32600), (replies.Count, (string?)replies[0]!["id"], (int)replies[1]!["error"]!["code"]!));
    }

    [Fact]
    public async Task Only_its_own_session_can_cancel_a_call_and_that_kills_the_command()
    {
        const string Cancel = """{"jsonrpc":"2.0","method":"notifications/cancelled","params":{"requestId":1}}""";
        var (mine, theirs) = (Ploinky.Mcp("second"), Ploinky.Mcp("second"));
        (mine.Session, theirs.Session) = ("mine", "theirs");
        var call = mine.SendAsync("tools/call", new { name = "hangs" });
        var file = gateway.Workspace.PathOf(".ploinky/repos/test/second/pid");
        await Eventually.Holds(() => File.Exists(file) && File.ReadAllText(file) != "", "the command runs");
        var command = int.Parse(File.ReadAllText(file), null);

        await theirs.PostAsync(Cancel);
        await theirs.CallAsync("echo");
        Assert.True(TestProcess.IsAlive(command));

        await mine.PostAsync(Cancel);
        Assert.Equal(-32800, (int)(await call)["error"]!["code"]!);
        await Eventually.Holds(() => !TestProcess.IsAlive(command), "the command is gone");
    }
}
