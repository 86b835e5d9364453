using System.Text;

namespace Ploinky.Policies.Tests;

[Collection(nameof(Guarded))]
public sealed class EnforcementTests(Guarded.Rig rig)
{
    private const string Call = """{"jsonrpc":"2.0","id":1,"method":"tools/call","params":""";

    [Theory]
    [InlineData("/mcps/bank/mcp", Call + """{"name":"pay","arguments":{"amount":N}}}""")]
    [InlineData("/mcp", Call + """{"name":"bank_pay","arguments":{"amount":N}}}""")]
    [InlineData("/mcp", Call + """{"name":"pay","agent":"bank","arguments":{"amount":N}}}""")]
    [InlineData("/mcp", """{"command":"tool","tool":"pay","agent":"bank","amount":N}""")]
    [InlineData("/mcps/default/mcp", Call + """{"name":"bank_pay","arguments":{"amount":N}}}""")]
    [InlineData("/apis/default/bank_pay", """{"amount":N}""")]
    [InlineData("/apis/bank/pay", """{"amount":N}""")]
    [InlineData("/apis/bank", """{"tool":"pay","amount":N}""")]
    [InlineData("/tasks", """{"agent":"bank","tool":"pay","arguments":{"amount":N}}""")]
    public async Task Every_way_to_a_tool_is_judged_for_clients_and_for_services(string path, string body)
    {
        var ploinky = await rig.StartedAsync();
        using var service = ploinky.AsService("carol");
        foreach (var http in (HttpClient[])[ploinky.Http, service])
        {
            using var allowed = await http.PostAsync(path, new StringContent(body.Replace(":N", ":100")));
            using var denied = await http.PostAsync(path, new StringContent(body.Replace(":N", ":101")));

            Assert.True(allowed.IsSuccessStatusCode, await allowed.Content.ReadAsStringAsync());
            Assert.Equal(HttpStatusCode.Forbidden, denied.StatusCode);
        }

        Assert.Contains(rig.CallsOf("bank"), call => call.Contains(":100"));
        Assert.DoesNotContain(rig.CallsOf("bank"), call => call.Contains(":101"));
    }

    [Theory]
    [InlineData("""{"name":"pay","arguments":{"amount":"999"}}""", "forbidden")]
    [InlineData("""{"name":"pay","arguments":{"amount":[999]}}""", "forbidden")]
    [InlineData("""{"name":"pay","arguments":{"amount":9.99e2}}""", "forbidden")]
    [InlineData("""{"name":"pay","arguments":{"amount":1,"Amount":999}}""", "forbidden")]
    [InlineData("""{"name":"pay","arguments":{"amount":999,"\u0061mount":1}}""", "invalid_request")]
    [InlineData("""{"name":"pay","arguments":{"amount":999},"arguments":{"amount":1}}""", "invalid_request")]
    [InlineData("""{"name":"pay","arguments":{"amount":1},"argument\u017f":{"amount":999}}""", "invalid_request")]
    [InlineData("""{"name":"look","Name":"pay","arguments":{"amount":999}}""", "invalid_request")]
    [InlineData("""{"name":"look"},"PARAMS":{"name":"pay","arguments":{"amount":999}}""", "invalid_request")]
    [InlineData("""{"name":"look","arguments":"{\"amount\":999}"}""", "invalid_params")]
    [InlineData("""{"name":"PAY ","arguments":{"amount":999}}""", "unknown_name")]
    public async Task What_cannot_be_decided_or_could_be_read_two_ways_never_reaches_the_server(string parameters, string reason)
    {
        using var response = await (await rig.StartedAsync()).Mcp("bank").PostAsync($"{Call}{parameters}}}");

        Assert.Equal(reason, (string?)(await RawMcpClient.MessagesAsync(response))[0]["error"]?["data"]?["reason"]);
        Assert.DoesNotContain(rig.CallsOf("bank"), call => call.Contains("999"));
    }

    [Theory]
    [InlineData("2026-07-28", "look", "eu", HttpStatusCode.OK)]
    [InlineData("2026-07-28", "look", "us", HttpStatusCode.BadRequest)]
    [InlineData("2025-06-18", "look", "eu", HttpStatusCode.OK)]
    [InlineData("2025-06-18", "pay", "eu", HttpStatusCode.BadRequest)]
    public async Task Headers_must_agree_with_the_body(string revision, string name, string region, HttpStatusCode status)
    {
        var meta = $$$"""{"io.modelcontextprotocol/protocolVersion":"{{{revision}}}","io.modelcontextprotocol/clientCapabilities":{}}""";
        using var response = await (await rig.StartedAsync()).Http.SendAsync(new(HttpMethod.Post, "/mcps/bank/mcp")
        {
            Content = new StringContent(Call + """{"name":"look","arguments":{"region":"eu"},"_meta":""" + meta + "}}", Encoding.UTF8),
            Headers =
            {
                { "MCP-Protocol-Version", revision }, { "Mcp-Method", "tools/call" }, { "Mcp-Name", name }, { "Mcp-Param-Region", region },
            },
        });

        Assert.Equal(status, response.StatusCode);
    }

    [Fact]
    public async Task Lists_show_each_caller_what_it_could_use()
    {
        var ploinky = await rig.StartedAsync();
        var (anyone, admin) = (ploinky.Mcp("bank"), new RawMcpClient(ploinky.Admin, "/mcps/bank/mcp"));
        var plain = await ploinky.Http.PostAsJsonAsync("/mcp", new { command = "list_tools" }).JsonAsync();

        Assert.Equal(["look", "pay"], await anyone.NamesAsync());
        Assert.Equal(["look", "pay"], await ploinky.Mcp().NamesAsync(agent: "bank"));
        Assert.Equal(2, plain["tools"]!.AsArray().Count(tool => (string?)tool!["agent"] == "bank"));
        Assert.Equal("""["look","pay"]""", await ploinky.Http.GetStringAsync("/apis/bank?command=methods"));
        Assert.Equal(["look", "pay", "drop_table"], await admin.NamesAsync());
        Assert.Equal("forbidden", await anyone.RefusalAsync("drop_table"));
        Assert.Null(await admin.RefusalAsync("drop_table"));
    }

    [Fact]
    public async Task Prompts_and_resources_are_judged_and_an_unknown_method_is_denied()
    {
        var bank = (await rig.StartedAsync()).Mcp("bank");

        Assert.Equal(["open"], await bank.NamesAsync("prompts"));
        Assert.Equal(["open"], await bank.NamesAsync("resources"));
        await bank.ResultAsync("prompts/get", new { name = "open" });
        await bank.ResultAsync("resources/read", new { uri = "bank://open" });
        foreach (var method in (string[])["prompts/get", "resources/read", "resources/subscribe", "vendor/anything"])
        {
            var reply = await bank.SendAsync(method, new { name = "secret", uri = "bank://secret" });
            Assert.Equal("forbidden", (string?)reply["error"]!["data"]!["reason"]);
        }
    }

    [Fact]
    public async Task What_a_policy_lets_one_caller_read_is_not_for_a_shared_cache()
    {
        var read = await (await rig.StartedAsync()).Mcp("bank").ResultAsync("resources/read", new { uri = "bank://open" });
        Assert.Equal("private 5000", $"{read["cacheScope"]} {read["ttlMs"]}");
    }

    [Fact]
    public async Task A_run_config_filters_and_renames_for_calls_lists_and_tasks()
    {
        var ploinky = await rig.StartedAsync();
        var shaped = ploinky.Mcp("shaped");
        var task = await ploinky.Http.PostAsJsonAsync("/tasks", new { agent = "shaped", tool = "peek" }).JsonAsync();

        Assert.Equal(["peek", "pay"], await shaped.NamesAsync());
        Assert.Equal("Renamed", (string?)(await shaped.ResultAsync("tools/list"))["tools"]![0]!["description"]);
        Assert.Contains("\"look\"", await ploinky.Mcp().CallTextAsync("peek"));
        Assert.Contains("\"look\"", RawMcpClient.TextOf((await ploinky.TaskAsync((string)task["id"]!, "completed"))["result"]));
        Assert.Equal("unknown_name", await shaped.RefusalAsync("look"));
        Assert.Equal("unknown_name", await shaped.RefusalAsync("drop_table"));
    }

    [Fact]
    public async Task A_call_without_an_id_does_not_reach_a_clients_own_copy()
    {
        var shaped = (await rig.StartedAsync()).Mcp("shaped");
        using var hello = await shaped.PostAsync("""{"jsonrpc":"2.0","id":0,"method":"initialize","params":{"capabilities":{}}}""");
        shaped.Session = hello.Headers.GetValues("Mcp-Session-Id").Single();
        await shaped.CallAsync("pay");

        (await shaped.PostAsync("""{"jsonrpc":"2.0","method":"tools/call","params":{"name":"drop_table"}}""")).Dispose();
        await shaped.CallAsync("pay");

        Assert.DoesNotContain(rig.CallsOf("shaped"), call => call.Contains("drop_table"));
    }

    [Theory]
    [InlineData("/apis/own/status/now", HttpStatusCode.OK)]
    [InlineData("/apis/own/statuses", HttpStatusCode.Forbidden)]
    [InlineData("/apis/own/status/..;/mirror", HttpStatusCode.Forbidden)]
    [InlineData("/apis/own/mirror", HttpStatusCode.Forbidden)]
    [InlineData("/mcps/own/messages", HttpStatusCode.Forbidden)]
    public async Task A_restricted_agents_own_routes_are_closed_but_for_the_open_paths(string path, HttpStatusCode status) =>
        Assert.Equal(status, (await (await rig.StartedAsync()).Http.GetAsync(path)).StatusCode);

    [Fact]
    public async Task A_rate_limit_counts_each_caller_apart_and_says_when_to_come_back()
    {
        var ploinky = await rig.StartedAsync();
        await ploinky.Mcp("limited").CallAsync("pay");
        await ploinky.Http.PostAsJsonAsync("/tasks", new { agent = "limited", tool = "pay" }).JsonAsync();

        using var byRest = await ploinky.Http.GetAsync("/apis/limited/pay");
        using var byMcp = await ploinky.Mcp("limited").PostAsync(Call + """{"name":"pay"}}""");

        Assert.All([byRest, byMcp], response => Assert.Equal(HttpStatusCode.TooManyRequests, response.StatusCode));
        Assert.All([byRest, byMcp], response => Assert.InRange(response.Headers.RetryAfter!.Delta!.Value.TotalMinutes, 20, 30));
        Assert.Null(await ploinky.Mcp("limited").RefusalAsync("look"));
        await ploinky.Admin.GetAsync("/apis/limited/pay").JsonAsync();
        await Eventually.Holds(
            () => rig.CallsOf("limited").Count(call => !call.Contains("fail")) == 4, "the task has run without counting again");
    }

    [Fact]
    public async Task Retrying_a_task_counts_against_the_rate_limit()
    {
        var ploinky = await rig.StartedAsync();
        using var erin = ploinky.AsService("erin");
        var failing = new { agent = "limited", tool = "pay", arguments = new { fail = true } };
        var task = await erin.PostAsJsonAsync("/tasks", failing).JsonAsync();
        async Task<HttpStatusCode> RetryAsync()
        {
            await ploinky.TaskAsync((string)task["id"]!, "failed");
            return (await erin.PostAsync($"/tasks/{task["id"]}/retry", null)).StatusCode;
        }

        Assert.Equal((HttpStatusCode.Accepted, HttpStatusCode.TooManyRequests), (await RetryAsync(), await RetryAsync()));
    }

    [Fact]
    public async Task The_callers_trace_context_reaches_a_stdio_server()
    {
        const string Parent = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01";
        var reply = await (await rig.StartedAsync()).Http
            .SendAsync(new(HttpMethod.Get, "/apis/bank/look") { Headers = { { "traceparent", Parent } } }).JsonAsync();

        Assert.Equal(Parent, (string?)JsonNode.Parse(RawMcpClient.TextOf(reply["result"]))!["_meta"]!["traceparent"]);
    }
}
