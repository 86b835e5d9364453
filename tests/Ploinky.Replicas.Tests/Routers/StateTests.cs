using System.Net.Http.Json;
using Ploinky.Core.Network;
using static Ploinky.Replicas.Tests.Replies;

namespace Ploinky.Replicas.Tests.Routers;

/// <summary>What one replica learns or decides holds at the other.</summary>
public sealed class StateTests(Cluster cluster) : ClusterTest(cluster)
{
    private HttpClient First => Cluster.Routers[0];

    private HttpClient Second => Cluster.Routers[1];

    [Fact]
    public async Task A_token_is_good_at_the_other_Router_at_once_and_its_revocation_arrives_there()
    {
        var made = await JsonAsync(First.PostAsJsonAsync("/api/v1beta/tokens", new { name = "ci" }));
        using var holder = Cluster.ClientOf(Second.BaseAddress!, $"{made["token"]}");
        Assert.Equal(HttpStatusCode.OK, (await holder.GetAsync("/tasks")).StatusCode);

        (await First.DeleteAsync("/api/v1beta/tokens/ci")).EnsureSuccessStatusCode();
        await Eventually.Holds(async () => (await holder.GetAsync("/tasks")).StatusCode == HttpStatusCode.Unauthorized, "it is refused");
    }

    [Fact]
    public async Task A_link_of_one_Router_logs_in_at_the_other_and_the_login_holds_at_the_first()
    {
        var link = await JsonAsync(First.PostAsync("/api/v1beta/links/dashboard?rotate=true", null));
        using var browser = new HttpClient();
        var token = $"{link["url"]}".Split("token=")[1];
        await JsonAsync(browser.PostAsJsonAsync(new Uri(Second.BaseAddress!, "/auth/login"), new { token }));
        Assert.True((bool)(await JsonAsync(browser.GetAsync(new Uri(First.BaseAddress!, "/dashboard/whoami"))))["ok"]!);
    }

    [Fact]
    public async Task An_allowance_that_was_spent_at_one_Router_is_gone_at_the_other()
    {
        var (first, second) = await Cluster.ConnectAsync("legacy", "legacy");
        await first.CallAsync("regional", new { region = "1" });
        await first.CallAsync("regional", new { region = "2" });

        // Calls may get through before the news does, and each then adds half an hour to the wait.
        var through = 0;
        await Eventually.Holds(
            async () =>
            {
                var error = (await second.ReplyAsync("tools/call", new { name = "regional", arguments = new { region = "3" } }))["error"];
                through += error is null ? 1 : 0;
                return (int?)error?["data"]?["retryAfterSeconds"] > (through + 0.5) * 1800;
            },
            "the wait is for the calls at both");
    }

    [Fact]
    public async Task Statistics_and_the_audit_log_hold_the_calls_of_both_Routers()
    {
        Cluster.AddServer("counted", "legacy");
        await Cluster.ServingAsync("counted");
        await Task.WhenAll(Enumerable.Range(0, 30).Select(n => Mcp(n % 3 == 0 ? First : Second, "counted").CallTextAsync("read")));
        foreach (var router in Cluster.Routers)
        {
            var workloads = (await JsonAsync(router.GetAsync("/api/v1beta/statistics")))["workloads"]!.AsArray();
            var total = workloads.Single(workload => $"{workload!["name"]}" == "counted")!["total"]!;
            Assert.Equal((30, true), ((int)total["calls"]!, (double)total["p50_ms"]! > 0));
            await Eventually.Gives(
                () => JsonAsync(router.GetAsync("/api/v1beta/audit?workload=counted")),
                page => page["events"]!.AsArray().Count == 30,
                "all are logged");
        }

        Cluster.Workspace.RemoveServer("counted");
    }

    [Fact]
    public async Task A_changed_tool_that_one_Router_shows_is_accepted_at_the_other()
    {
        Cluster.AddServer("pinned", "legacy");
        await Cluster.ServingAsync("pinned");
        await Mcp(First, "pinned").CallTextAsync("add_tool", new { name = "fresh" });
        var held = Assert.Single((await JsonAsync(First.GetAsync("/api/v1beta/pins")))["held"]!.AsArray())!;

        await JsonAsync(Second.PostAsync($"/api/v1beta/pins/pinned/accept?tool=fresh&digest={held["digest"]}", null));
        await Eventually.Gives(
            () => Mcp(First, "pinned").SendAsync("tools/call", new { name = "fresh" }), reply => reply["result"] is not null, "it runs");
        Cluster.Workspace.RemoveServer("pinned");
    }

    [Fact]
    public async Task A_server_sleeps_only_when_no_Router_uses_it_and_then_both_list_its_tools()
    {
        Cluster.AddServer("drowsy", "legacy", new { idle_timeout = "500ms" });
        await Cluster.ServingAsync("drowsy");
        Assert.Equal("slow", await Mcp(Second, "drowsy").CallTextAsync("echo", new { message = "slow", seconds = 3 }));

        async Task<bool> IsIdleAsync() => $"{(await JsonAsync(First.GetAsync("/api/v1beta/workloads/drowsy/status")))["status"]}" == "idle";
        await Eventually.Holds(IsIdleAsync, "it sleeps");
        await Cluster.ServingAsync("drowsy");
        Assert.True(await IsIdleAsync());
        Cluster.Workspace.RemoveServer("drowsy");
    }

    [Fact]
    public async Task Edits_of_one_file_through_two_Explorers_all_land()
    {
        var lines = Enumerable.Range(0, 60).Select(n => $"<{n}>").ToList();
        var path = Cluster.Workspace.Write("edited.txt", string.Join('\n', lines));
        var explorers = Array.ConvertAll(Cluster[Services.Explorer], explorer => new RawMcpClient(
            new() { BaseAddress = explorer.Url, DefaultRequestHeaders = { { InternalHeaders.Key, Deployment.ServiceKey } } }, "/mcp"));

        await Task.WhenAll(lines.Select((line, n) =>
            explorers[n % 2].CallTextAsync("edit_file", new { path, edits = new[] { new { oldText = line, newText = $"{line} done" } } })));
        Assert.Equal(lines.Select(line => $"{line} done"), File.ReadAllLines(path));
    }

    private static RawMcpClient Mcp(HttpClient router, string workload) => new(router, $"/mcps/{workload}/mcp");
}
