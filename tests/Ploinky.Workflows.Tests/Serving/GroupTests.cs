using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Ploinky.Workflows.Tests.Serving;

[Collection<OnSite>]
public sealed class GroupTests(Site site)
{
    [Theory]
    [InlineData("legacy")]
    [InlineData("modern")]
    public async Task A_group_is_one_endpoint_with_no_file(string era)
    {
        var client = await site.ConnectAsync(era, "team");
        Assert.Superset(new HashSet<string> { "old_echo", "old_misprint", "new_echo" }, (await client.ToolsAsync()).ToHashSet());
        foreach (var member in (string[])["old", "new"])
        {
            Assert.Equal("hi", await client.CallAsync($"{member}_echo", new { message = "hi" }));
            Assert.Contains("simple prompt", $"{await client.ResultAsync("prompts/get", new { name = $"{member}_test_simple_prompt" })}");
        }

        Assert.Contains("static text", $"{await client.ResultAsync("resources/read", new { uri = "test://static-text" })}");
        Assert.Contains("template/7", $"{await client.ResultAsync("resources/read", new { uri = "test://template/7/data" })}");
        var outsider = await client.ReplyAsync("tools/call", new { name = "ledger_note" });
        Assert.Contains("has no tool 'ledger_note'", (string?)outsider["error"]!["message"]);
    }

    [Fact]
    public async Task All_workloads_together_list_no_tool_twice_for_its_group()
    {
        var tools = (await site.Deployment.Mcp().ResultAsync("tools/list"))["tools"]!.AsArray();
        var owners = tools.Select(tool => (string?)tool!["annotations"]!["router"]!["agent"]).ToList();
        Assert.Contains("old", owners);
        Assert.DoesNotContain("team", owners);
    }

    [Fact]
    public async Task A_member_that_is_down_is_reported_and_fails_the_list_only_where_the_definition_says_so()
    {
        var list = await site.Deployment.Mcp("default").ResultAsync("tools/list");
        Assert.Equal(3, list["tools"]!.AsArray().Count);
        Assert.Equal("broken", (string?)list["_meta"]!["router"]!["errors"]![0]!["agent"]);

        var strict = await site.DefineAsync("strict", "groupRef: default\noperational: { failureHandling: { partialFailureMode: fail } }");
        Assert.Contains("'broken' is down", (string?)(await strict.SendAsync("tools/list"))["error"]!["message"]);
        Assert.Equal("noted", await strict.CallTextAsync("ledger_note", new { n = 0 }));
    }

    [Fact]
    public async Task Filters_overrides_and_timeouts_hold_by_MCP_and_by_REST()
    {
        var client = await site.DefineAsync("narrow", """
            groupRef: team
            aggregation:
              conflictResolution: manual
              tools:
              - { workload: old, filter: [echo], overrides: { echo: { name: say, description: Says it. } } }
              - { workload: new, filter: [mirror] }
            operational: { timeouts: { perWorkload: { old: 100ms } } }
            """);
        Assert.Equal(["mirror", "say"], await client.ToolsAsync());
        Assert.Contains("Says it.", $"{await client.ResultAsync("tools/list")}");
        Assert.Contains("has no tool 'echo'", await client.RefusalAsync("echo"));
        Assert.Contains("operational.timeouts", await client.RefusalAsync("say", new { hold = true }));

        var http = site.Deployment.Http;
        var reply = await http.GetFromJsonAsync<JsonNode>("/apis/narrow/mirror?a=b");
        Assert.Equal(("b", true), ((string?)reply!["result"]!["structuredContent"]!["a"], (bool?)reply["result"]!["futureField"]!["kept"]));
        Assert.Equal(["mirror", "say"], (await http.GetFromJsonAsync<string[]>("/apis/narrow?command=methods"))!.Order());
        Assert.Equal(HttpStatusCode.NotFound, (await http.GetAsync("/apis/narrow/read")).StatusCode);
    }

    [Fact]
    public async Task Clients_hear_of_a_members_new_tool()
    {
        var client = await site.ConnectAsync("modern", "team");
        await client.ToolsAsync();
        await using var news = await client.ListenAsync();
        await client.CallAsync("old_add_tool", new { name = "fresh" });
        await news.UntilAsync("notifications/tools/list_changed");
        Assert.Equal("fresh", await client.CallAsync("old_fresh"));
    }

    [Fact]
    public async Task The_outside_samples_are_served_as_they_are()
    {
        string Sample(string name) => File.ReadAllText(Path.Join(Requires.Corpus("toolhive"), $"resources/{name}.yaml"));
        var simple = await site.DefineAsync("vmcp-simple-composite", Sample("composite_tool_simple"));
        await Task.WhenAll(site.AddNamedAsync("fetch", "my-services", "fetch"), site.AddNamedAsync("yardstick-sse", "my-services", "echo"));
        Assert.Equal(["fetch_and_validate_data", "fetch_fetch", "yardstick-sse_echo"], await simple.ToolsAsync());
        Assert.Matches(
            @"^yardstick-sse.echo Successfully .* from u at \d{4}-",
            await simple.CallTextAsync("fetch_and_validate_data", new { url = "u" }));

        await site.AddNamedAsync("yardstick-streamable", "deployment-services", "echo", "longecho");
        await site.DefineAsync("vmcp-interactive-deploy", Sample("composite_tool_with_elicitations"));
        var (yes, no) = (new { action = "accept", content = new { proceed = true } }, new { action = "decline" });
        foreach (var era in (string[])["legacy", "modern"])
        {
            var client = await site.ConnectAsync(era, "vmcp-interactive-deploy", Router.Tests.Servers.Client.CanElicit);
            Assert.EndsWith("DeploymentCompletedSuccessfully", await client.ConverseAsync("interactive_deployment", yes, no));
            Assert.Equal("""{"action":"decline"}""", await client.ConverseAsync("interactive_deployment", no));
        }

        Assert.Contains("asks for input", await site.Deployment.Mcp("vmcp-interactive-deploy").RefusalAsync("interactive_deployment"));

        await site.AddNamedAsync("yardstick-streamable", "my-services", "echo", "longecho");
        var priority = await site.DefineAsync("vmcp-priority-strategy", Sample("vmcp_conflict_resolution"));
        Assert.Equal(["echo", "fetch", "longecho"], await priority.ToolsAsync());
        Assert.StartsWith("yardstick-sse.echo", await priority.CallTextAsync("echo"));
        Assert.Equal(["echo", "fetch", "longecho"], await site.Deployment.Mcp("vmcp-manual-strategy").ToolsAsync());
        Assert.Contains("yardstick-streamable_echo", await site.Deployment.Mcp("vmcp-prefix-strategy").ToolsAsync());
    }
}
