using Ploinky.Router.Tests.Servers;

namespace Ploinky.Router.Tests.Mcp;

[Collection(typeof(InTurn))]
public sealed class MergedTests(MergedServers servers) : IAsyncLifetime
{
    public async ValueTask InitializeAsync() => await servers.Ready;

    public ValueTask DisposeAsync() => default;

    [Fact]
    public async Task Every_page_is_read_and_a_repeating_cursor_ends_the_walk()
    {
        var whole = await (await servers.ConnectAsync("legacy", "legacy-sse")).ToolsAsync();
        var merged = await (await servers.ConnectAsync("legacy", null)).ToolsAsync();
        Assert.Equal(whole.Select(name => $"paged_{name}"), merged.Where(name => name.StartsWith("paged_", StringComparison.Ordinal)));

        var page = await (await servers.ConnectAsync("modern", "paged")).ResultAsync("tools/list", new { cursor = "5" });
        Assert.Equal((whole[5], "10"), ((string?)page["tools"]![0]!["name"], (string?)page["nextCursor"]));
    }

    [Fact]
    public async Task While_one_server_is_down_the_others_list_and_answer_and_the_failure_is_shown()
    {
        var client = await servers.ConnectAsync("modern", null);
        var error = Assert.Single((await client.ResultAsync("tools/list"))["_meta"]!["router"]!["errors"]!.AsArray())!;
        Assert.Equal("gone", (string?)error["agent"]);
        Assert.Contains("is not answering", (string?)error["error"]);
        foreach (var tool in (string[])["echo", "legacy-http_echo", "modern-http_echo", "legacy-sse_echo"])
        {
            Assert.Equal(tool, await client.CallAsync(tool, new { message = tool }));
        }
    }

    [Theory]
    [InlineData("legacy", "modern-http")]
    [InlineData("modern", "legacy-http")]
    public async Task A_tool_that_a_server_adds_is_announced_listed_and_callable(string era, string workload)
    {
        var client = await servers.ConnectAsync(era, null);
        await client.ToolsAsync();
        await using var changes = await client.ListenAsync();
        await client.CallAsync($"{workload}_add_tool", new { name = $"for_{era}" });

        await changes.UntilAsync("notifications/tools/list_changed");
        Assert.Contains($"for_{era}", await client.ToolsAsync());
        Assert.Equal($"for_{era}", await client.CallAsync($"for_{era}"));
    }

    [Fact]
    public async Task A_workload_that_comes_or_goes_is_announced()
    {
        var client = await servers.ConnectAsync("modern", null);
        await using var changes = await client.ListenAsync();
        async Task HearUntilAsync(bool isListed)
        {
            do
            {
                await changes.UntilAsync("notifications/tools/list_changed");
            }
            while ((await client.ToolsAsync()).Contains("visitor_echo") != isListed);
        }

        await servers.AddAsync("legacy stdio", name: "visitor");
        await HearUntilAsync(isListed: true);
        servers.Workspace.RemoveServer("visitor");
        await HearUntilAsync(isListed: false);
    }

    [Fact]
    public async Task Completion_goes_to_the_owner_under_its_own_name()
    {
        var client = await servers.ConnectAsync("legacy", null);
        async Task<string?> CompleteAsync(object reference) => (string?)(await client.ResultAsync(
            "completion/complete", new { @ref = reference, argument = new { name = "a", value = "" } }))["completion"]!["values"]![0];

        Assert.Equal("legacy test_simple_prompt", await CompleteAsync(new { type = "ref/prompt", name = "legacy-sse_test_simple_prompt" }));
        Assert.Equal(
            "modern test://template/{id}/data", await CompleteAsync(new { type = "ref/resource", uri = "test://template/{id}/data" }));
    }

    [Theory]
    [InlineData("legacy")]
    [InlineData("modern")]
    public async Task A_subscription_goes_to_the_resources_owner(string era)
    {
        var (client, uri) = (await servers.ConnectAsync(era, null), $"test://template/{era}/data");
        await using var updates = await client.ListenAsync(uri);
        await client.CallAsync("touch", new { uri });
        Assert.Equal(uri, (string?)(await updates.UntilAsync("notifications/resources/updated"))[^1]["params"]!["uri"]);
    }

    [Fact]
    public async Task A_servers_own_task_is_found_again_by_its_id()
    {
        var client = await servers.ConnectAsync("modern", null, """{"extensions":{"io.modelcontextprotocol/tasks":{}}}""");
        var taskId = (string?)(await client.ResultAsync("tools/call", new { name = "modern-http_start_task" }))["taskId"];
        var task = await client.ResultAsync("tasks/get", new { taskId });
        Assert.Equal((taskId, "modern has a:1"), ((string?)task["taskId"], (string?)task["statusMessage"]));
    }

    [Fact]
    public async Task A_renamed_legacy_tool_can_ask_a_modern_client()
    {
        var client = await servers.ConnectAsync("modern", null, Client.CanElicit);
        var asked = await client.ResultAsync("tools/call", new { name = "legacy-stdio_ask", arguments = new { message = "?" } });
        var retry = new { name = "legacy-stdio_ask", inputResponses = Client.Answers(asked, "yes"), requestState = asked["requestState"] };
        Assert.Equal("yes", RawMcpClient.TextOf(await client.ResultAsync("tools/call", retry)));
    }

    [Fact]
    public async Task An_unknown_workload_is_answered_with_the_near_ones() =>
        Assert.EndsWith("Did you mean 'first'?", (string?)(await servers.Deployment.Mcp("frist").SendAsync("ping"))["error"]!["message"]);
}
