using Ploinky.Router.Tests.Servers;

namespace Ploinky.Router.Tests.Backends;

public sealed class SharingTests(OwnServers servers)
{
    [Fact]
    public async Task Clients_of_a_server_that_refuses_a_second_handshake_share_the_first()
    {
        var (one, two) = await TwoAsync(await servers.AddAsync("legacy stdio"));
        Assert.Equal((1, 1), ((int)(await one.FactsAsync())["handshakes"]!, (int)(await two.FactsAsync())["handshakes"]!));
        Assert.Null((await one.FactsAsync())["client"]!["capabilities"]!["roots"]);
    }

    [Fact]
    public async Task Clients_that_use_one_id_and_one_progress_token_at_once_get_their_own_and_nobodys_log()
    {
        var (one, two) = await TwoAsync(await servers.AddAsync("legacy stdio"));
        await using var first = one.StartCall("report", new { message = "one", hold = true }, new() { ["progressToken"] = 0 });
        await using var second = two.StartCall("report", new { message = "two", hold = true }, new() { ["progressToken"] = 0 });
        await one.WaitForFactAsync("holding", "2");
        await one.CallAsync("release");

        foreach (var (call, own, other) in new[] { (first, "one", "two"), (second, "two", "one") })
        {
            var messages = await call.UntilAsync();
            Assert.Equal((0, own), ((int)messages[0]["params"]!["progressToken"]!, (string?)messages[0]["params"]!["message"]));
            Assert.Equal((0, own), ((int)messages[^1]["id"]!, RawMcpClient.TextOf(messages[^1]["result"])));
            Assert.DoesNotContain(
                messages, message => message["params"]?["data"]?.ToString().EndsWith(other, StringComparison.Ordinal) == true);
        }
    }

    [Fact]
    public async Task Only_the_caller_is_asked_and_only_its_answer_counts()
    {
        var (caller, other) = await TwoAsync(await servers.AddAsync("legacy stdio"));
        await using var overheard = await other.ListenAsync("x://end");
        await using var call = caller.StartCall("ask", new { message = "?" });
        var question = await call.NextAsync();
        await other.AnswerAsync(question, "the other's");
        await caller.AnswerAsync(question, "the caller's");
        Assert.Equal("the caller's", await call.TextAsync());

        await other.CallAsync("touch", new { uri = "x://end" });
        Assert.DoesNotContain(await overheard.UntilAsync("notifications/resources/updated"), message => message["id"] is not null);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_question_that_may_be_for_either_of_two_clients_gets_the_server_an_error(bool hasHungUp)
    {
        var (one, two) = await TwoAsync(await servers.AddAsync("legacy stdio"));
        await using var waiting = one.StartCall("echo", new { hold = true, stubborn = true });
        await one.WaitForFactAsync("holding", "1");
        await (hasHungUp ? waiting.DisposeAsync() : default);

        await using var call = two.StartCall("ask");
        Assert.Contains("cannot tell which client", (string?)(await call.NextAsync())["error"]!["message"]);
    }

    [Fact]
    public async Task Over_http_two_clients_can_be_asked_at_once()
    {
        var (one, two) = await TwoAsync(await servers.AddAsync("legacy http"));
        await using var first = one.StartCall("ask", new { message = "one" });
        await using var second = two.StartCall("ask", new { message = "two" });
        var questions = await Task.WhenAll(first.NextAsync(), second.NextAsync());
        await two.AnswerAsync(questions[1], $"{questions[1]["params"]!["message"]}");
        await one.AnswerAsync(questions[0], $"{questions[0]["params"]!["message"]}");
        Assert.Equal(("one", "two"), (await first.TextAsync(), await second.TextAsync()));
    }

    [Fact]
    public async Task The_reply_to_a_client_that_has_hung_up_is_discarded()
    {
        var (leaver, stayer) = await TwoAsync(await servers.AddAsync("legacy stdio"));
        await using var left = leaver.StartCall("echo", new { message = "late", hold = true, stubborn = true });
        await using var stayed = stayer.StartCall("echo", new { message = "mine", hold = true });
        await stayer.WaitForFactAsync("holding", "2");
        await left.DisposeAsync();
        await stayer.WaitForFactAsync("cancelled", "1");
        await stayer.CallAsync("release");

        Assert.Equal("mine", RawMcpClient.TextOf((await stayed.NextAsync())["result"]));
        Assert.Equal("next", await leaver.CallAsync("echo", new { message = "next" }));
    }

    [Theory]
    [InlineData("shared", 1, 1)]
    [InlineData("pooled", 2, 2)]
    [InlineData("per-client", 4, 0)]
    public async Task After_a_hundred_calls_of_which_half_are_dropped_the_processes_are_as_few_as_before(string sharing, int most, int left)
    {
        var name = await servers.AddAsync(
            "legacy stdio", new { sharing, max_copies = most, session_ttl = sharing == "pooled" ? "1h" : "2s" });
        var clients = await Task.WhenAll(
            Enumerable.Range(0, sharing == "pooled" ? 25 : 4).Select(_ => servers.ConnectAsync("legacy", name)));
        await Task.WhenAll(clients.Select(async client =>
        {
            for (var count = 0; count < 100 / clients.Length; count += 2)
            {
                await using var dropped = client.StartCall("echo", new { hold = true });
                Assert.Equal("kept", await client.CallAsync("echo", new { message = "kept" }));
            }
        }));

        await Task.WhenAll(clients.Take(2).Select(client => client.WaitForFactAsync("holding", "0")));
        await Eventually.Holds(() => servers.CopiesOf(name) == left, $"{left} copies are left");
    }

    [Theory]
    [InlineData("legacy stdio", "shared", 1)]
    [InlineData("legacy stdio", "pooled", 2)]
    [InlineData("legacy stdio", "per-client", 2)]
    [InlineData("modern stdio", "per-client", 2)]
    public async Task What_one_call_writes_the_next_reads(string kind, string sharing, int copies)
    {
        var name = await servers.AddAsync(kind, new { sharing, max_copies = 2 });
        HashSet<int> processes = [];
        for (var count = 0; count < (sharing == "pooled" ? 30 : 2); count++)
        {
            var client = await servers.ConnectAsync("legacy", name);
            await client.CallAsync("write", new { message = $"note {count}" });
            Assert.Equal($"note {count}", await client.CallAsync("read"));
            processes.Add((int)(await client.FactsAsync())["pid"]!);
        }

        Assert.Equal(copies, processes.Count);
    }

    [Fact]
    public async Task A_pool_gives_calls_with_no_session_to_the_least_busy_copy()
    {
        var client = await servers.ConnectAsync("modern", await servers.AddAsync("legacy stdio", new { sharing = "pooled" }));
        var idle = (int)(await client.FactsAsync())["pid"]!;

        // A held call may itself go to another copy, if it meets the question at the first. So one more is held for each try.
        List<IAsyncDisposable> held = [];
        await Eventually.Holds(
            async () =>
            {
                held.Add(client.StartCall("echo", new { hold = true }));
                return (int)(await client.FactsAsync())["pid"]! != idle;
            },
            "another copy answers");
        await Task.WhenAll(held.Select(call => call.DisposeAsync().AsTask()));
    }

    [Fact]
    public async Task A_clients_own_copy_knows_that_client_and_ends_with_its_session()
    {
        var name = await servers.AddAsync("legacy stdio", new { sharing = "per-client", max_copies = 1 });
        var (owner, late) = await TwoAsync(name);
        var facts = await owner.FactsAsync();
        Assert.Equal("tests", (string?)facts["client"]!["clientInfo"]!["name"]);
        Assert.NotNull(facts["client"]!["capabilities"]!["roots"]);
        Assert.Contains("max_copies", (string?)(await late.ReplyAsync("tools/call", new { name = "read" }))["error"]!["message"]);

        await owner.Send(HttpMethod.Delete, null).Response;
        await Eventually.Holds(() => !TestProcess.IsAlive((int)facts["pid"]!), "the copy is gone");
        Assert.Equal("nothing", await late.CallAsync("read"));
    }

    [Fact]
    public async Task A_change_in_a_clients_own_copy_is_told_to_that_client_alone()
    {
        var (one, two) = await TwoAsync(await servers.AddAsync("legacy stdio", new { sharing = "per-client" }));
        await using var own = await one.ListenAsync();
        await using var other = await two.ListenAsync("x://end");
        await one.CallAsync("add_tool", new { name = "mine" });
        await own.UntilAsync("notifications/tools/list_changed");

        await two.CallAsync("touch", new { uri = "x://end" });
        Assert.Single(await other.UntilAsync("notifications/resources/updated"));
        Assert.Equal((true, false), ((await one.ToolsAsync()).Contains("mine"), (await two.ToolsAsync()).Contains("mine")));
    }

    private async Task<(Client, Client)> TwoAsync(string name)
    {
        const string Able = """{"elicitation":{},"roots":{}}""";
        return (await servers.ConnectAsync("legacy", name, Able), await servers.ConnectAsync("legacy", name, Able));
    }
}
