using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Network;
using Ploinky.Router.Tests.Servers;

namespace Ploinky.Workflows.Tests.Serving;

[Collection<OnSite>]
public sealed class CompositeTests(Site site)
{
    private const string Jobs = """
        groupRef: default
        compositeTools:
        - name: chain
          parameters: { type: object, properties: { n: { type: string } }, required: [n] }
          steps:
          - { id: first, tool: ledger.note, arguments: { n: "{{.params.n}}" } }
          - { id: second, tool: ledger.wait, dependsOn: [first] }
          - { id: third, tool: ledger.later, dependsOn: [second] }
          output: { properties: { all: { type: string, value: "{{range .steps}}{{.output.text}};{{end}}" } } }
        - name: queued
          steps: [{ id: a, tool: later }]
        - name: failing
          steps: [{ id: a, tool: ledger_note, arguments: { n: many } }]
        """;

    [Fact]
    public async Task A_step_waits_for_a_tool_that_answers_with_a_task() =>
        Assert.Equal("later", await (await site.DefineAsync("jobs", Jobs)).CallTextAsync("queued"));

    [Fact]
    public async Task A_failed_step_is_a_tool_error_and_bad_arguments_are_refused_before_any_step()
    {
        var client = await site.DefineAsync("jobs", Jobs);
        var result = await client.CallAsync("failing");
        Assert.True((bool?)result["isError"]);
        Assert.StartsWith("The step 'a' failed.", RawMcpClient.TextOf(result));
        Assert.StartsWith("Invalid arguments for tool chain", await client.RefusalAsync("chain"));
        using var submission = await site.Deployment.Http.PostAsJsonAsync("/tasks", new { agent = "jobs", tool = "chain" });
        Assert.Equal(HttpStatusCode.BadRequest, submission.StatusCode);
    }

    [Theory]
    [InlineData("legacy")]
    [InlineData("modern")]
    public async Task Members_of_either_era_can_ask_the_client_during_a_step(string era)
    {
        // Servers of its own: after another test has given up a call, the Router cannot tell for a while whose a question is.
        await Task.WhenAll(site.AddEraAsync("legacy", "askers"), site.AddEraAsync("modern", "askers"));
        await site.DefineAsync("asking", """
            groupRef: askers
            aggregation: { excludeAllTools: true }
            compositeTools:
            - name: both
              steps:
              - { id: a, tool: legacy.ask, arguments: { message: One } }
              - { id: b, tool: modern.ask, arguments: { message: Two }, dependsOn: [a] }
              - { id: c, tool: modern.echo, arguments: { message: "{{.steps.a.output.text}} {{.steps.b.output.text}}" } }
            """);
        var client = await site.ConnectAsync(era, "asking", Client.CanElicit);
        static object Word(string word) => new { action = "accept", content = new { word } };
        Assert.Equal(["both"], await client.ToolsAsync());
        Assert.Equal("{{.params}} \"2\"", await client.ConverseAsync("both", Word("{{.params}}"), Word("\"2\"")));
    }

    [Fact]
    public async Task A_members_tool_runs_as_a_task_of_the_virtual_server()
    {
        var task = await EndOfAsync(await SubmitAsync("default", "ledger_later", new { }));
        Assert.Equal(("completed", "later"), ((string?)task["status"], RawMcpClient.TextOf(task["result"])));
    }

    [Fact]
    public async Task A_task_resumes_after_the_Router_and_the_queue_are_killed_and_repeats_no_finished_step()
    {
        await site.DefineAsync("jobs", Jobs);
        var id = await SubmitAsync("jobs", "chain", new { n = "77" });
        await Eventually.Holds(() => Runs("waits").Count == 1, "the second step runs");
        ServiceProcess[] victims = [site.Deployment[Services.Router], site.Deployment[Services.TaskQueue]];
        await Task.WhenAll(victims.Select(service => service.KillAsync()));
        await Task.WhenAll(victims.Select(service => service.StartAsync()));
        await Eventually.Holds(() => Runs("waits").Count == 2, "the second step runs again");
        site.Workspace.Write("ledger/go", "");

        var task = await EndOfAsync(id);
        Assert.Equal("noted;went;later;", (string?)task["result"]?["structuredContent"]?["all"]);
        Assert.Single(Runs("notes"), run => (int?)run["input"]!["n"] == 77);
        Assert.StartsWith(id, Assert.Single(Runs("waits").Select(run => (string?)run["taskId"]).Distinct()));
    }

    /// <summary>What a tool of the ledger got on each of its runs.</summary>
    private List<JsonNode> Runs(string file) => site.Workspace.PathOf($"ledger/{file}") is var path && File.Exists(path)
        ? [.. File.ReadAllLines(path).Where(line => line.EndsWith('}')).Select(line => JsonNode.Parse(line)!)]
        : [];

    private async Task<string> SubmitAsync(string agent, string tool, object arguments)
    {
        using var response = await site.Deployment.Http.PostAsJsonAsync("/tasks", new { agent, tool, arguments });
        Assert.True(response.IsSuccessStatusCode, await response.Content.ReadAsStringAsync());
        return (string)(await response.Content.ReadFromJsonAsync<JsonNode>())!["id"]!;
    }

    private async Task<JsonNode> EndOfAsync(string id) => (await site.Deployment.Http.GetFromJsonAsync<JsonNode>($"/tasks/{id}?wait=90"))!;
}
