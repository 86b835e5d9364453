using Ploinky.Core.Workloads;
using Ploinky.Router.Tests.Servers;

namespace Ploinky.Router.Tests.Backends;

public sealed class SleepTests(OwnServers servers)
{
    [Theory]
    [InlineData("legacy", "modern stdio")]
    [InlineData("modern", "legacy stdio paged")]
    public async Task An_idle_server_stops_still_greets_and_lists_and_wakes_once_for_many_calls(string era, string kind)
    {
        var name = await AsleepAsync(kind);
        var client = await servers.ConnectAsync(era, name);
        Assert.Equal("Be brief.", (string?)client.Greeting["instructions"]);
        Assert.Contains("misprint", await client.ToolsAsync());
        Assert.NotEmpty((await client.ResultAsync("resources/templates/list"))["resourceTemplates"]!.AsArray());
        await servers.Deployment.Mcp(name).ResultAsync("ping");
        Assert.Equal((WorkloadState.Idle, 0), ((await servers.Deployment.WorkloadAsync(name))!.Status, servers.CopiesOf(name)));

        var facts = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => client.FactsAsync()));
        Assert.Single(facts.DistinctBy(fact => (int)fact["pid"]!));
        await servers.Deployment.WaitForAsync(name, WorkloadState.Idle);
        Assert.Contains("\"ok\":true", await servers.Deployment.Http.GetStringAsync($"/apis/{name}/read"));
    }

    [Fact]
    public async Task A_server_is_not_stopped_during_a_call()
    {
        var client = await servers.ConnectAsync("legacy", await servers.AddAsync("legacy stdio", new { idle_timeout = "100ms" }));
        Assert.Equal("slow", await client.CallAsync("echo", new { message = "slow", seconds = 3 }));
    }

    [Fact]
    public async Task A_call_does_not_wake_a_server_that_the_user_stopped()
    {
        var name = await AsleepAsync("legacy stdio");
        (await servers.Deployment.Admin.PostAsync($"/api/v1beta/workloads/{name}/stop", null)).EnsureSuccessStatusCode();
        await servers.Deployment.WaitForAsync(name, WorkloadState.Stopped);

        var reply = await servers.Deployment.Mcp(name).SendAsync("tools/call", new { name = "read" });
        Assert.Equal(($"The workload '{name}' is stopped.", 0), ((string?)reply["error"]!["message"], servers.CopiesOf(name)));
    }

    private async Task<string> AsleepAsync(string kind)
    {
        var name = await servers.AddAsync(kind, new { idle_timeout = "1s" });
        await servers.Deployment.WaitForAsync(name, WorkloadState.Idle);
        await Eventually.Holds(() => servers.CopiesOf(name) == 0, "its process is gone");
        return name;
    }
}

/// <summary>A class of its own, so that the others run meanwhile.</summary>
public sealed class PatienceTests(OwnServers servers)
{
    [Fact]
    public async Task A_call_of_35_seconds_completes_on_every_transport() => await Task.WhenAll(
        ((string[])["legacy stdio", "legacy sse", "modern http"]).Select(async kind =>
        {
            var client = await servers.ConnectAsync("legacy", await servers.AddAsync(kind));
            Assert.Equal(kind, await client.CallAsync("echo", new { message = kind, seconds = 35 }));
        }));
}
