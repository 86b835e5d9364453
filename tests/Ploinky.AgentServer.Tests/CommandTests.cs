using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Network;

namespace Ploinky.AgentServer.Tests;

public sealed class CommandTests(CommandAgent agent) : IClassFixture<CommandAgent>
{
    private RawMcpClient Mcp => agent.Server.Mcp;

    [Theory]
    [InlineData("""{ "name": "shell" }""", false)]
    [InlineData("""{ "name": "shell", "_meta": { "progressToken": 3 } }""", true)]
    [InlineData("""{ "name": "shell", "_meta": { "progressToken": "text" } }""", false)]
    [InlineData("""{ "name": "complains", "arguments": {} }""", true)]
    [InlineData("""{ "name": "silent", "arguments": { "message": "é\"\n" } }""", false)]
    [InlineData("""{ "name": "silent", "arguments": { "message": 5 } }""", false)]
    [InlineData("""{ "name": "silent", "arguments": { "message": "\ud800" } }""", false)]
    [InlineData("""{ "name": "missing" }""", true)]
    [InlineData("""{ "name": "nope" }""", false)]
    public async Task The_short_way_round_the_sdk_gives_the_same_messages(string parameters, bool isTask)
    {
        async Task<JsonArray> MessagesAsync(string revision)
        {
            using var http = new HttpClient { BaseAddress = agent.Server.Http.BaseAddress };
            http.DefaultRequestHeaders.Add(InternalHeaders.Key, "agent-key");
            http.DefaultRequestHeaders.Add("MCP-Protocol-Version", revision);
            http.DefaultRequestHeaders.Add(isTask ? InternalHeaders.Task : InternalHeaders.Call, "same");
            using var response = await new RawMcpClient(http, "/mcp")
                .PostAsync($$"""{"jsonrpc":"2.0","id":7,"method":"tools/call","params":{{parameters}}}""");
            return [.. await RawMcpClient.MessagesAsync(response)];
        }

        var (direct, bySdk) = (await MessagesAsync("2025-11-25"), await MessagesAsync("2025-03-26"));
        Assert.NotEmpty(direct);
        Assert.True(JsonNode.DeepEquals(bySdk, direct), $"{direct} differs from {bySdk}");
    }

    [Fact]
    public async Task A_command_reads_one_line_with_its_input_and_a_task_id()
    {
        const string Message = "$(touch x) 'é'\n\"";
        var result = await Mcp.CallAsync("cat", new { message = Message, undeclared = 1 });
        var line = RawMcpClient.TextOf(result);
        var payload = JsonNode.Parse(line)!;

        Assert.Equal(line.Length - 1, line.IndexOf('\n'));
        Assert.Equal("cat", (string?)payload["tool"]);
        Assert.Equal(Message, (string?)Assert.Single(payload["input"]!.AsObject()).Value);
        Assert.Matches("^[0-9a-f]{16}$", (string?)payload["taskId"]);
        Assert.NotNull(payload["metadata"]!["requestInfo"]!["headers"]!["host"]);
        Assert.Equal("tester", (string?)result["metadata"]!["agent"]);
    }

    [Theory]
    [InlineData("path", "a b|t")]
    [InlineData("absolute", "|")]
    [InlineData("list", "$HOME|CODE|")]
    [InlineData("shell", "ONE\n")]
    [InlineData("code", "CODE\n")]
    public async Task Every_spelling_of_a_command_runs(string tool, string output) =>
        Assert.Equal(output.Replace("CODE", agent.Code.Root), await Mcp.CallTextAsync(tool));

    [Fact]
    public async Task The_workspace_directory_is_where_the_server_was_started() =>
        Assert.Equal(agent.Code.Outside + "\n", await Mcp.CallTextAsync("project"));

    [Fact]
    public async Task Standard_error_is_a_second_item() =>
        Assert.Equal("stderr:\nnote\n", (string?)(await Mcp.CallAsync("shell"))["content"]![1]!["text"]);

    [Fact]
    public async Task A_command_need_not_read_a_large_input_or_print_anything() =>
        Assert.Equal("(no output)", await Mcp.CallTextAsync("silent", new { message = new string('x', 1_000_000) }));

    [Fact]
    public async Task Input_and_output_larger_than_a_pipe_do_not_block_each_other() =>
        Assert.Contains(new string('x', 250_000), await Mcp.CallTextAsync("cat", new { message = new string('x', 250_000) }));

    [Fact]
    public async Task A_command_never_sees_the_key() =>
        Assert.DoesNotContain("agent-key", await Mcp.CallTextAsync("env") + await Mcp.CallTextAsync("cat", new { message = "" }));

    [Theory]
    [InlineData("complains", "it broke")]
    [InlineData("exits", "command exited with code 7")]
    [InlineData("missing", "Cannot run no-such-program: No such file or directory.")]
    [InlineData("floods", "The command's output is over the limit of 300,000 bytes. Set PLOINKY_MAX_OUTPUT_BYTES to raise it.")]
    public async Task A_failure_is_an_error_result_with_its_cause(string tool, string cause)
    {
        var result = await Mcp.CallAsync(tool);
        Assert.True((bool?)result["isError"]);
        Assert.Equal($"MCP error -32603: {cause}", RawMcpClient.TextOf(result));
    }

    [Theory]
    [InlineData("cat", "message")]
    [InlineData("nope", "nope not found")]
    public async Task Bad_arguments_and_unknown_tools_are_invalid_params(string tool, string named)
    {
        var error = (await Mcp.SendAsync("tools/call", new { name = tool, arguments = new { message = 5 } }))["error"]!;
        Assert.Equal(-32602, (int)error["code"]!);
        Assert.Contains(named, (string?)error["message"]);
    }

    [Fact]
    public async Task A_timeout_kills_the_whole_tree()
    {
        Assert.Contains("timed out after 3000ms", RawMcpClient.TextOf(await Mcp.CallAsync("overruns")));
        await TreeIsGoneAsync("overruns");
    }

    [Fact]
    public async Task Hanging_up_kills_the_whole_tree()
    {
        using var hangUp = new CancellationTokenSource();
        var call = Mcp.CallAsync("hangs", cancellation: hangUp.Token);
        await Eventually.Holds(() => Tree("hangs") is [_, _], "the tree has grown");
        Assert.All(Tree("hangs"), id => Assert.True(TestProcess.IsAlive(id)));

        await hangUp.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => call);
        await TreeIsGoneAsync("hangs");
    }

    [Fact]
    public async Task Calls_past_the_limit_wait_in_order_of_arrival()
    {
        List<Task> calls = [];
        await QueueHoldsAsync(0, 0);
        for (var n = 0; n < 5; n++)
        {
            calls.Add(Mcp.CallTextAsync("gated", new { n }));
            await QueueHoldsAsync(running: 1, pending: n);
        }

        agent.Code.Write("open", "");
        await Task.WhenAll(calls);
        var payloads = File.ReadLines(agent.Code.PathOf("order")).Select(line => JsonNode.Parse(line)!);
        Assert.Equal([0, 1, 2, 3, 4], payloads.Select(payload => (int)payload["input"]!["n"]!));
    }

    [Fact]
    public async Task A_resource_beats_a_template_and_a_template_passes_its_variables()
    {
        async Task<string> ReadAsync(string uri) =>
            (string)(await Mcp.ResultAsync("resources/read", new { uri }))["contents"]![0]!["text"]!;

        Assert.Equal("all", await ReadAsync("notes://index"));
        Assert.Equal("""{"resource":"note","uri":"notes://a%20b","params":{"id":"a b"}}""" + "\n", await ReadAsync("notes://a%20b"));
        Assert.Equal("notes://{id}", (string?)(await Mcp.ResultAsync("resources/templates/list"))["resourceTemplates"]![0]!["uriTemplate"]);
    }

    [Fact]
    public async Task A_prompt_needs_its_placeholders()
    {
        var prompt = await Mcp.ResultAsync("prompts/get", new { name = "ask", arguments = new { topic = "tea" } });
        Assert.Equal("About tea", (string?)prompt["messages"]![0]!["content"]!["text"]);
        Assert.Equal(-32602, (int)(await Mcp.SendAsync("prompts/get", new { name = "ask" }))["error"]!["code"]!);
    }

    [Fact]
    public async Task Without_the_key_only_health_answers()
    {
        using var stranger = new HttpClient { BaseAddress = agent.Server.Http.BaseAddress };
        Assert.Equal("""{"ok":true,"server":"ploinky-agent-mcp"}""", await stranger.GetStringAsync("/health"));
        Assert.Equal(HttpStatusCode.Unauthorized, (await new RawMcpClient(stranger, "/mcp").PostAsync("{}")).StatusCode);
    }

    private Task<JsonNode?> QueueHoldsAsync(int running, int pending) => Eventually.Gives(
        () => agent.Server.Http.GetFromJsonAsync<JsonNode>("/mcp/status"),
        status => (int)status!["running"]! == running && (int)status["pending"]! == pending,
        $"{running} run and {pending} wait");

    private int[] Tree(string tool) =>
        agent.Code.PathOf($"{tool}.pids") is var path && File.Exists(path) ? [.. File.ReadLines(path).Select(int.Parse)] : [];

    private Task TreeIsGoneAsync(string tool)
    {
        Assert.Equal(2, Tree(tool).Length);
        return Eventually.Holds(() => !Tree(tool).Any(TestProcess.IsAlive), "the tree is gone");
    }
}
