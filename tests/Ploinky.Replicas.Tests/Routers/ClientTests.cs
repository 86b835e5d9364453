using System.Text.Json.Nodes;
using Ploinky.Router.Tests.Servers;

namespace Ploinky.Replicas.Tests.Routers;

/// <summary>A client whose requests reach now one Router and now the other.</summary>
public sealed class ClientTests(Cluster cluster) : ClusterTest(cluster)
{
    [Theory]
    [InlineData("legacy", "legacy")]
    [InlineData("modern", "modern")]
    [InlineData("legacy", "own")]
    public async Task Both_Routers_reach_one_copy_of_a_stdio_server(string era, string workload)
    {
        var (first, second) = await Cluster.ConnectAsync(era, workload);
        var note = await second.CallAsync("write", new { message = $"{Guid.NewGuid()}" });
        Assert.Equal(note, await first.CallAsync("read"));

        var echoes = Enumerable.Range(0, 40).Select(n => $"{n}").ToList();
        var calls = echoes.Select((message, n) => (n % 2 == 0 ? first : second).CallAsync("echo", new { message }));
        Assert.Equal(echoes, await Task.WhenAll(calls));
    }

    [Fact]
    public async Task A_bad_reply_of_a_shared_server_fails_one_call_and_its_death_is_mended_for_both_Routers()
    {
        var (first, second) = await Cluster.ConnectAsync("legacy", "legacy");
        async Task<string> FailureAsync(string name, string line = "") =>
            $"{(await second.ReplyAsync("tools/call", new { name, arguments = new { line } }))["error"]}";
        var pid = (int)(await first.FactsAsync())["pid"]!;
        Assert.Contains("PLOINKY_MAX_MESSAGE_BYTES", await FailureAsync("misprint", """{"jsonrpc":"2.0","id":ID,"result":"LONG"}"""));
        Assert.Contains("bad_reply", await FailureAsync("misprint", """{"jsonrpc":"2.0","id":ID,"result":{broken}"""));
        Assert.Equal(pid, (int)(await second.FactsAsync())["pid"]!);

        Assert.Contains("interrupted", await FailureAsync("exit"));
        await Cluster.ServingAsync("legacy");
        var next = (int)(await first.FactsAsync())["pid"]!;
        Assert.NotEqual(pid, next);
        Assert.Equal(next, (int)(await second.FactsAsync())["pid"]!);
    }

    [Fact]
    public async Task A_question_is_answered_through_the_other_Router()
    {
        var (first, second) = await Cluster.ConnectAsync("legacy", "modern", Client.CanElicit);
        await using var call = second.StartCall("ask", new { message = "Which?" });
        await first.AnswerAsync(await call.NextAsync(), "this");
        Assert.Equal("this", await call.TextAsync());
    }

    [Fact]
    public async Task A_parked_call_goes_on_through_the_other_Router_for_its_caller_alone()
    {
        var (first, second) = await Cluster.ConnectAsync("modern", "own", Client.CanElicit);
        var arguments = new { message = "Which?" };
        var asked = await first.ResultAsync("tools/call", new { name = "ask", arguments });
        var retry = new { name = "ask", arguments, requestState = asked["requestState"], inputResponses = Client.Answers(asked, "that") };

        using var anonymous = Cluster.ClientOf(Cluster.Routers[1].BaseAddress!, token: null);
        var refusal = await new Client(anonymous, "/mcps/own/mcp", JsonNode.Parse(Client.CanElicit)).ReplyAsync("tools/call", retry);
        Assert.Contains("is for another call", $"{refusal["error"]}");
        Assert.Equal("that", RawMcpClient.TextOf(await second.ResultAsync("tools/call", retry)));
    }

    [Fact]
    public async Task A_call_is_cancelled_through_the_other_Router()
    {
        var (first, second) = await Cluster.ConnectAsync("legacy", "modern");
        var before = (int)(await first.FactsAsync())["cancelled"]!;
        await using var call = first.StartCall("echo", new { hold = true });
        await second.WaitForFactAsync("holding", "1");

        await second.TellAsync(new { jsonrpc = "2.0", method = "notifications/cancelled", @params = new { requestId = 0 } });
        Assert.Equal(-32800, (int)(await call.ReplyAsync())["error"]!["code"]!);
        await second.WaitForFactAsync("cancelled", $"{before + 1}");
    }

    [Fact]
    public async Task A_shared_server_asks_the_sole_caller_and_nobody_while_two_Routers_are_calling()
    {
        // Its own, since a call that another test gave up still counts for a while.
        Cluster.AddServer("asking", "legacy");
        await Cluster.ServingAsync("asking");
        var (one, _) = await Cluster.ConnectAsync("legacy", "asking", Client.CanElicit);
        var (_, other) = await Cluster.ConnectAsync("legacy", "asking", Client.CanElicit);
        await using var alone = other.StartCall("ask", new { message = "Which?" });
        await other.AnswerAsync(await alone.NextAsync(), "mine");
        Assert.Equal("mine", await alone.TextAsync());

        await using var held = one.StartCall("echo", new { message = "unasked", hold = true });
        await other.WaitForFactAsync("holding", "1");
        await using var beside = other.StartCall("ask", new { message = "Secret?" });
        Assert.Contains("cannot tell which client", await beside.NextTextAsync());

        await using var report = other.StartCall("report", new { message = "private" }, new() { ["progressToken"] = "p" });
        Assert.Equal(["notifications/progress", null], (await report.UntilAsync()).Select(message => (string?)message["method"]));
        await other.CallAsync("release");
        Assert.Equal("unasked", RawMcpClient.TextOf(Assert.Single(await held.UntilAsync())["result"]));
        Cluster.Workspace.RemoveServer("asking");
    }

    [Fact]
    public async Task A_stream_at_one_Router_hears_of_a_subscription_made_at_the_other_whoever_else_unsubscribes()
    {
        var uri = new { uri = "test://watched-resource" };
        var (first, second) = await Cluster.ConnectAsync("legacy", "legacy");
        await first.ResultAsync("resources/subscribe", uri);
        await using var stream = await second.ListenAsync();

        var neighbour = await Client.ConnectAsync(Cluster.Routers[1], "/mcps/legacy/mcp", "legacy", new JsonObject());
        await neighbour.ResultAsync("resources/subscribe", uri);
        await neighbour.ResultAsync("resources/unsubscribe", uri);
        await neighbour.ResultAsync("resources/subscribe", new { uri = "test://static-text" });
        await neighbour.CallAsync("touch", uri);
        Assert.Equal(uri.uri, (string?)(await stream.UntilAsync("notifications/resources/updated"))[^1]["params"]!["uri"]);
    }

    [Fact]
    public async Task A_log_level_and_the_end_of_a_session_hold_at_both_Routers()
    {
        var (first, second) = await Cluster.ConnectAsync("legacy", "legacy");
        await first.ResultAsync("logging/setLevel", new { level = "error" });
        await Eventually.Holds(
            async () =>
            {
                // Logs reach nobody while a call that another test gave up still counts.
                await using var call = second.StartCall("report", new { message = "m" });
                var logs = (await call.UntilAsync()).SkipLast(1).Select(log => (string?)log["params"]!["level"]).ToList();
                Assert.DoesNotContain("debug", logs);
                return logs.Contains("error");
            },
            "an error is logged");

        await using var end = second.Send(HttpMethod.Delete, null);
        Assert.Equal(HttpStatusCode.NoContent, (await end.Response).StatusCode);
        Assert.Equal("unknown_session", (string?)(await first.ReplyAsync("ping"))["error"]!["data"]!["reason"]);
    }

    [Fact]
    public async Task A_session_of_the_old_SSE_transport_takes_posts_at_the_other_Router()
    {
        await using var stream = new Feed(Cluster.Routers[0], new(HttpMethod.Get, "/mcps/legacy/sse"));
        var poster = new Client(Cluster.Routers[1], $"/mcps/legacy/{await stream.NextTextAsync()}", null);
        var call = new { name = "echo", arguments = new { message = "across" } };
        await poster.TellAsync(new { jsonrpc = "2.0", id = 1, method = "tools/call", @params = call });
        Assert.Equal("across", await stream.TextAsync());
    }
}
