using System.Text;
using CsCheck;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Ploinky.Router.Audit;

namespace Ploinky.Policies.Tests;

[Collection(nameof(Guarded))]
public sealed class AuditTests(Guarded.Rig rig)
{
    [Fact]
    public async Task Each_call_is_one_line_that_says_who_what_and_how_it_ended()
    {
        var ploinky = await rig.StartedAsync();
        using var service = ploinky.AsService("dave");
        var bank = new RawMcpClient(service, "/mcps/bank/mcp");
        (await bank.PostAsync("{\"jsonrpc\":\"2.0\",\"id\":1,\"method\":\"tools/call\",\"params\":{\"name\":\n\"look\"}}")).Dispose();
        await bank.CallAsync("look", new { fail = true, text = new string('é', 500) });
        await bank.RefusalAsync("pay", new { amount = 500 });
        await bank.ResultAsync("ping");
        await new RawMcpClient(service, "/mcp").ResultAsync("initialize", new { clientInfo = new { name = "tester" } });

        var events = await ploinky.AuditAsync("user=dave&since=1h");

        Assert.Equal(
            ["mcp_initialize success", "mcp_tool_call denied", "mcp_tool_call application_error", "mcp_tool_call success"],
            events.Select(entry => $"{entry!["type"]} {entry["outcome"]}"));
        Assert.Equal("tester", (string?)events[0]!["subjects"]!["client_name"]);
        Assert.Equal("Forbidden by ceiling.", (string?)events[1]!["metadata"]!["extra"]!["reason"]);
        Assert.True((bool?)events[2]!["data"]!["request_truncated"]);
        var first = events[3]!.AsObject();
        Assert.True(Guid.TryParse((string?)first["audit_id"], out _) && first.Remove("audit_id") && first.Remove("logged_at"));
        Assert.True(first["metadata"]!["extra"]!.AsObject().Remove("duration_ms"));
        Assert.Equal(
            JsonNode.Parse("""
                { "type": "mcp_tool_call", "outcome": "success", "component": "bank", "source": { "type": "network", "value": "127.0.0.1" },
                  "subjects": { "user": "dave", "user_id": "dave" },
                  "target": { "type": "tool", "name": "look", "method": "tools/call", "endpoint": "/mcps/bank/mcp", "workload": "bank" },
                  "metadata": { "extra": { "transport": "stdio" } }, "data": { "request": { "name": "look" } } }
                """)!.ToJsonString(),
            first.ToJsonString());
        Assert.Equal(4, File.ReadLines(rig.Workspace.PathOf("copy.log"))
            .Count(line => (string?)JsonNode.Parse(line)!["subjects"]!["user"] == "dave"));

        var page = await ploinky.Admin.GetAsync("/api/v1beta/audit?user=dave&limit=3").JsonAsync();
        Assert.Equal("success", (string?)Assert.Single(await ploinky.AuditAsync($"user=dave&cursor={page["next_cursor"]}"))!["outcome"]);
        Assert.Empty(await ploinky.AuditAsync("user=dave&until=1h"));
    }

    [Theory]
    [InlineData("guess1", "/mcp", """{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"guess1"}}""")]
    [InlineData("guess2", "/mcps/nobody/mcp", """{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"guess2"}}""")]
    [InlineData("guess3", "/mcp", """{"command":"tool","tool":"guess3"}""")]
    [InlineData("guess4", "/apis/bank/guess4", "{}")]
    [InlineData("guess5", "/apis/nobody/guess5", "{}")]
    [InlineData("guess6", "/tasks", """{"agent":"gated","tool":"guess6"}""")]
    public async Task A_call_of_a_name_that_nothing_has_is_one_failure(string name, string path, string body)
    {
        var ploinky = await rig.StartedAsync();
        (await ploinky.Http.PostAsync(path, new StringContent(body))).Dispose();

        var entry = Assert.Single(await ploinky.AuditAsync($"name={name}"))!;
        Assert.Equal("mcp_tool_call failure", $"{entry["type"]} {entry["outcome"]}");
    }

    [Fact]
    public async Task Only_the_admin_reads_the_log_and_a_try_without_the_token_is_in_it()
    {
        var ploinky = await rig.StartedAsync();

        Assert.Equal(HttpStatusCode.Unauthorized, (await ploinky.Http.GetAsync("/api/v1beta/audit")).StatusCode);
        Assert.Equal(HttpStatusCode.BadRequest, (await ploinky.Admin.GetAsync("/api/v1beta/audit?usr=x")).StatusCode);
        await Eventually.Holds(
            async () => (await ploinky.AuditAsync("type=http_request&outcome=denied"))
                .Any(entry => (string?)entry!["target"]!["endpoint"] == "/api/v1beta/audit"),
            "the try is logged");
    }

    [Fact]
    public void Rotated_files_give_back_the_newest_lines_in_order() => Gen.Int[1, 90_000].Array[1, 12].Check(20, lengths =>
    {
        using var workspace = new TestWorkspace();
        var file = new AuditFile(workspace.Write("a.log", "torn"), size: 150_000, count: 3);
        List<string> lines = ["torn", .. lengths.Select((length, at) => new string((char)('a' + at), length))];
        lines.Skip(1).ToList().ForEach(line => file.Append(Encoding.UTF8.GetBytes($"{line}\n")));

        var read = file.ReadBackwards().Select(line => Encoding.UTF8.GetString(line.Span)).ToList();

        Assert.InRange(read.Count, Math.Min(3, lines.Count), lines.Count);
        Assert.Equal(lines.TakeLast(read.Count).Reverse(), read);
        Assert.All(Directory.GetFiles(workspace.Root), path => Assert.InRange(new FileInfo(path).Length, 0, 150_000));
        Assert.False(File.Exists(workspace.PathOf("a.log.3")));
    });

    [Fact]
    public void While_the_log_cannot_be_written_events_wait_and_those_with_no_room_are_counted()
    {
        using var workspace = new TestWorkspace();
        var settings = new ConfigurationBuilder().AddInMemoryCollection([new("PLOINKY_AUDIT_BUFFER_BYTES", "1000")]).Build();
        using var services = new ServiceCollection().AddLogging().AddMetrics().AddSingleton(workspace.Layout)
            .AddSingleton(TimeProvider.System)
            .AddSingleton<IConfiguration>(settings).AddSingleton<AuditLog>().BuildServiceProvider();
        var log = services.GetRequiredService<AuditLog>();
        var obstacle = Directory.CreateDirectory(workspace.PathOf(".ploinky/state/audit/audit.log"));

        Enumerable.Range(0, 5).ToList().ForEach(n => log.Note("test", Outcomes.Success, new("tool", $"{n}")));
        Assert.Empty(log.Read());
        obstacle.Delete();

        var lines = log.Read().Select(line => JsonNode.Parse(line.Span)!).ToList();
        Assert.Equal(["audit_gap", "test", "test"], lines.Select(line => (string?)line["type"]));
        Assert.StartsWith("3 events were lost", (string?)lines[0]["metadata"]!["extra"]!["reason"]);
    }
}
