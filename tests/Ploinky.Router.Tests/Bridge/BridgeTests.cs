using System.Text.Json.Nodes;
using Ploinky.Router.Tests.Servers;

namespace Ploinky.Router.Tests.Bridge;

/// <summary>Each era of client with each era and transport of server.</summary>
public sealed class BridgeTests(OwnServers servers)
{
    private static readonly string[] Kinds = ["legacy stdio", "legacy http", "legacy sse", "modern stdio", "modern http"];
    private static readonly Dictionary<string, Task<string>> Shared = [];

    public static MatrixTheoryData<string, string> Pairs { get; } = new(["legacy", "modern"], Kinds);

    [Theory]
    [MemberData(nameof(Pairs))]
    public async Task Schemas_structured_content_and_unknown_fields_arrive_unchanged(string era, string kind)
    {
        var client = await ConnectAsync(era, kind);
        var tool = (await client.ResultAsync("tools/list"))["tools"]!.AsArray().Single(tool => (string?)tool!["name"] == "mirror")!;
        var arguments = JsonNode.Parse("""{"n":1.5,"deep":[null,{"é":"🙂\n"}]}""");
        var result = await client.ResultAsync("tools/call", new { name = "mirror", arguments, future = "sent" });

        Assert.Equal("""{"type":"object","properties":{"n":{"type":"number","x-future":true}}}""", tool["outputSchema"]!.ToJsonString());
        Assert.True(JsonNode.DeepEquals(arguments, result["structuredContent"]));
        Assert.Equal((1, "sent", true), ((int)tool["futureField"]!, (string?)result["received"], (bool)result["futureField"]!["kept"]!));
        Assert.Equal("Be brief.", (string?)client.Greeting["instructions"]);
    }

    [Theory]
    [MemberData(nameof(Pairs))]
    public async Task A_servers_question_reaches_the_client_in_its_own_eras_way(string era, string kind)
    {
        var client = await ConnectAsync(era, kind, Client.CanElicit);
        var call = new { name = "ask", arguments = new { message = "Which word?" } };
        await using var first = client.Start("tools/call", call, new() { ["progressToken"] = "first" });
        var asked = await first.NextAsync();
        if (era == "legacy")
        {
            Assert.Equal("Which word?", (string?)asked["params"]!["message"]);
            await client.AnswerAsync(asked, "tea");
            Assert.Equal("tea", await first.TextAsync());
            return;
        }

        var question = Assert.Single(asked["result"]!["inputRequests"]!.AsObject()).Value;
        Assert.Equal(
            ("input_required", "Which word?"), ((string?)asked["result"]!["resultType"], (string?)question!["params"]!["message"]));
        var inputResponses = Client.Answers(asked["result"]!, "tea");
        var retry = new { call.name, call.arguments, inputResponses, requestState = asked["result"]!["requestState"] };
        await using var second = client.Start("tools/call", retry, new() { ["progressToken"] = "second" });
        Assert.Equal("second", (string?)(await second.NextAsync())["params"]!["progressToken"]);
        Assert.Equal("tea", await second.TextAsync());
    }

    [Theory]
    [MemberData(nameof(Pairs))]
    public async Task Errors_and_cache_hints_are_in_the_clients_terms(string era, string kind)
    {
        var client = await ConnectAsync(era, kind);
        Assert.Equal(
            era == "modern" ? -32602 : -32002, (int)(await client.ReplyAsync("resources/read", new { uri = "x://y" }))["error"]!["code"]!);

        await using var unable = client.StartCall("ask");
        var error = (await unable.ReplyAsync())["error"]!;
        Assert.Equal(era == "modern", (int)error["code"]! == -32021);
        if (era == "modern")
        {
            Assert.Equal(400, (int)(await unable.Response).StatusCode);
            Assert.NotNull(error["data"]!["requiredCapabilities"]!["elicitation"]);
            var list = await client.ResultAsync("prompts/list");
            Assert.Equal(
                kind.StartsWith("modern", StringComparison.Ordinal) ? "complete 5000 public" : "complete 0 private",
                $"{list["resultType"]} {list["ttlMs"]} {list["cacheScope"]}");
        }
    }

    [Theory]
    [MemberData(nameof(Pairs))]
    public async Task Logs_come_at_the_level_that_this_client_asked_for(string era, string kind)
    {
        async Task<string[]> LogsAsync(string? level)
        {
            var client = await ConnectAsync(era, kind);
            _ = era == "legacy" && level is not null ? await client.ResultAsync("logging/setLevel", new { level }) : null;
            JsonObject? meta = era == "modern" && level is not null ? new() { [Client.Prefix + "logLevel"] = level } : null;
            await using var call = client.StartCall("report", new { message = "m" }, meta);
            return [.. (await call.UntilAsync()).SkipLast(1).Select(log => (string)log["params"]!["data"]!)];
        }

        Assert.Equal(["debug m", "error m"], await LogsAsync("debug"));
        Assert.Equal(["error m"], await LogsAsync("warning"));
        Assert.Equal(era == "legacy", (await LogsAsync(null)).Contains("error m"));
    }

    [Theory]
    [MemberData(nameof(Pairs))]
    public async Task Updates_reach_only_their_subscribers_and_the_server_stops_when_none_is_left(string era, string kind)
    {
        var (one, two) = (await ConnectAsync(era, kind), await ConnectAsync(era, kind));
        var (first, second) = (await one.ListenAsync("x://one", "x://both"), await two.ListenAsync("x://both"));
        await one.CallAsync("touch", new { uri = "x://one" });
        Assert.Equal("x://one", await NextUpdateAsync(first));
        await one.CallAsync("touch", new { uri = "x://both" });
        Assert.Equal(("x://both", "x://both"), (await NextUpdateAsync(first), await NextUpdateAsync(second)));

        await (era == "legacy" ? one.Send(HttpMethod.Delete, null).Response : first.DisposeAsync().AsTask());
        await two.WaitForFactAsync("watched", """["x://both"]""");
        await (era == "legacy" ? two.ResultAsync("resources/unsubscribe", new { uri = "x://both" }) : second.DisposeAsync().AsTask());
        await two.WaitForFactAsync("watched", "[]");
        await Task.WhenAll(first.DisposeAsync().AsTask(), second.DisposeAsync().AsTask());
    }

    [Theory]
    [MemberData(nameof(Pairs))]
    public async Task A_new_tool_is_announced_and_is_in_the_next_list(string era, string kind)
    {
        var client = await ConnectAsync(era, kind);
        await using var changes = await client.ListenAsync();
        await client.CallAsync("add_tool", new { name = $"new_{era}" });

        var change = (await changes.UntilAsync("notifications/tools/list_changed"))[^1];
        Assert.Equal(era == "modern" ? 0 : null, (int?)change["params"]?["_meta"]?[Client.Prefix + "subscriptionId"]);
        Assert.Contains($"new_{era}", await client.ToolsAsync());
    }

    [Theory]
    [MemberData(nameof(Pairs))]
    public async Task A_cancellation_reaches_the_server(string era, string kind)
    {
        var client = await servers.ConnectAsync(era, await servers.AddAsync(kind));
        await using var call = client.StartCall("echo", new { hold = true });
        await client.WaitForFactAsync("holding", "1");
        await (era == "modern"
            ? call.DisposeAsync().AsTask()
            : client.TellAsync(new { jsonrpc = "2.0", method = "notifications/cancelled", @params = new { requestId = 0 } }));
        await client.WaitForFactAsync("cancelled", "1");
    }

    [Fact]
    public async Task A_parked_call_waits_for_a_real_answer_from_its_own_caller_and_its_handle_works_once()
    {
        var name = await servers.AddAsync("legacy stdio");
        var client = await servers.ConnectAsync("modern", name, Client.CanElicit);
        var admin = await Client.ConnectAsync(servers.Deployment.Admin, $"/mcps/{name}/mcp", "modern", JsonNode.Parse(Client.CanElicit)!);
        var asked = await client.ResultAsync("tools/call", new { name = "ask" });
        var again = await client.ResultAsync("tools/call", new { name = "ask", requestState = asked["requestState"] });
        Assert.True(JsonNode.DeepEquals(asked["inputRequests"], again["inputRequests"]));

        var inputResponses = Client.Answers(again, "w");
        Task<JsonNode> RetryAsync(Client who, string tool, JsonNode round) =>
            who.ReplyAsync("tools/call", new { name = tool, inputResponses, requestState = round["requestState"] });
        JsonNode[] refused =
            [await RetryAsync(admin, "ask", again), await RetryAsync(client, "echo", again), await RetryAsync(client, "ask", asked)];
        Assert.All(refused, reply => Assert.Equal(-32602, (int)reply["error"]!["code"]!));
        Assert.Equal("w", RawMcpClient.TextOf((await RetryAsync(client, "ask", again))["result"]));
    }

    [Fact]
    public async Task A_legacy_servers_demand_for_a_visit_to_a_url_is_input_required_for_a_modern_client()
    {
        var client = await ConnectAsync("modern", "legacy http", """{"elicitation":{"url":{}}}""");
        var asked = await client.ResultAsync("tools/call", new { name = "locked" });
        var (key, question) = Assert.Single(asked["inputRequests"]!.AsObject());
        Assert.Equal("input_required elicitation/create", $"{asked["resultType"]} {question!["method"]}");
        Assert.Equal("""{"mode":"url","url":"https://example.com/login","message":"Log in"}""", question["params"]!.ToJsonString());

        Task<JsonNode> RetryAsync(string action) => client.ReplyAsync(
            "tools/call", new { name = "locked", inputResponses = new Dictionary<string, object> { [key] = new { action } } });
        var unable = await (await ConnectAsync("modern", "legacy http")).ReplyAsync("tools/call", new { name = "locked" });
        Assert.Equal(-32021, (int)unable["error"]!["code"]!);
        Assert.Equal("unanswered", (string?)(await RetryAsync("decline"))["error"]!["data"]!["reason"]);
        await client.CallAsync("write", new { message = "unlocked" });
        Assert.Equal("open", RawMcpClient.TextOf((await RetryAsync("accept"))["result"]));
    }

    [Theory]
    [InlineData("modern", -32002, -32602)]
    [InlineData("modern", -32042, -32603)]
    [InlineData("legacy", -32042, -32042)]
    public async Task A_code_that_the_modern_era_has_retired_is_not_sent_in_it(string era, int code, int sent)
    {
        var client = await ConnectAsync(era, "legacy http");
        var reply = await client.ReplyAsync("tools/call", new { name = "fail", arguments = new { code } });
        Assert.Equal(sent, (int)reply["error"]!["code"]!);
    }

    [Theory]
    [InlineData("legacy", null, """[{"type":"text","text":"[2,3]"}] """)]
    [InlineData("modern", "array", "[] [2,3]")]
    public async Task Structured_output_that_is_no_object_is_text_for_a_legacy_client(string era, string? type, string output)
    {
        var client = await ConnectAsync(era, "modern stdio");
        await client.CallAsync("add_list_tool");
        var tool = (await client.ResultAsync("tools/list"))["tools"]!.AsArray().Single(tool => (string?)tool!["name"] == "list")!;
        var result = await client.ResultAsync("tools/call", new { name = "primes" });

        Assert.Equal(type, (string?)tool["outputSchema"]?["type"]);
        Assert.Equal(output, $"{result["content"]!.ToJsonString()} {result["structuredContent"]?.ToJsonString()}");
    }

    [Theory]
    [InlineData("legacy", "not to be trusted", true)]
    [InlineData("modern", "=?base64?IMOp?=", true)]
    [InlineData("modern", "elsewhere", false)]
    public async Task Argument_headers_are_made_for_a_legacy_client_and_passed_on_for_a_modern_one(string era, string header, bool passes)
    {
        var client = await ConnectAsync(era, "modern http");
        client.Headers["Mcp-Param-Region"] = header;
        var reply = await client.ReplyAsync("tools/call", new { name = "regional", arguments = new { region = " é" } });
        Assert.Equal(passes ? " é" : "-32020", (reply["error"]?["code"] ?? reply["result"]!["content"]![0]!["text"])!.ToString());
    }

    [Theory]
    [InlineData("Mcp-Name", "other")]
    [InlineData("Mcp-Name", null)]
    [InlineData("Mcp-Name", "=?base64?!?=")]
    [InlineData("Mcp-Method", "tools/list")]
    [InlineData("MCP-Protocol-Version", "2025-11-25")]
    public async Task A_header_that_contradicts_the_body_is_refused(string header, string? value)
    {
        var client = await ConnectAsync("modern", "legacy stdio");
        client.Headers[header] = value;
        await using var call = client.StartCall("read");
        Assert.Equal((400, -32020), ((int)(await call.Response).StatusCode, (int)(await call.ReplyAsync())["error"]!["code"]!));
    }

    [Theory]
    [InlineData("2024-11-05", "2024-11-05")]
    [InlineData("2025-03-26", "2025-03-26")]
    [InlineData("2025-06-18", "2025-06-18")]
    [InlineData("2023-01-01", "2025-11-25")]
    public async Task Every_legacy_revision_is_served_by_a_modern_server(string wanted, string agreed)
    {
        var client = await ConnectAsync(wanted, "modern stdio");
        client.Headers["MCP-Protocol-Version"] = agreed;
        await using var batch = client.Send(HttpMethod.Post, new[] { new { jsonrpc = "2.0", id = 1, method = "ping" } });

        Assert.Equal(agreed, (string?)client.Greeting["protocolVersion"]);
        Assert.Equal(wanted, await client.CallAsync("echo", new { message = wanted }));
        Assert.Equal(agreed == "2025-03-26", await batch.NextAsync() is JsonArray);
    }

    private static async Task<string?> NextUpdateAsync(Feed feed) =>
        (string?)(await feed.UntilAsync("notifications/resources/updated"))[^1]["params"]!["uri"];

    /// <summary>The tests of one class take turns, so they can share their servers.</summary>
    private async Task<Client> ConnectAsync(string era, string kind, string capabilities = "{}") =>
        await servers.ConnectAsync(era, await (Shared.GetValueOrDefault(kind) ?? (Shared[kind] = servers.AddAsync(kind))), capabilities);
}
