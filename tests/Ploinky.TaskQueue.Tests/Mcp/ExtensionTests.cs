using System.Text;

namespace Ploinky.TaskQueue.Tests.Mcp;

public abstract class ExtensionTests(Rig rig) : QueueTest(rig)
{
    private const string Extension = "io.modelcontextprotocol/tasks";
    private const string Work = "/mcps/work/mcp";

    [Theory]
    [InlineData(Work)]
    [InlineData("/mcp")]
    public async Task An_async_tool_gives_a_task_whose_result_comes_with_its_status(string path)
    {
        Assert.NotNull((await SendAsync(path, "server/discover", "{}"))["result"]!["capabilities"]!["extensions"]![Extension]);
        var created = (await SendAsync(path, "tools/call", """{"name":"later","arguments":{"n":3}}"""))["result"]!.AsObject();
        Assert.Equal(("task", "working", true), ($"{created["resultType"]}", $"{created["status"]}", created.ContainsKey("ttlMs")));

        var task = await OutcomeAsync(path, created, "completed");
        Assert.Equal(("complete", "completed", 3), ($"{task["resultType"]}", $"{task["status"]}", (int)StdinOf(task)["input"]!["n"]!));
    }

    [Fact]
    public async Task Only_a_protocol_error_fails_a_task_and_any_tool_can_be_asked_for_one()
    {
        var failed = await OutcomeAsync(Work, (await SendAsync(Work, "tools/call", """{"name":"fail"}"""))["result"]!, "failed");
        Assert.Equal(("completed", true), ($"{failed["status"]}", (bool)failed["result"]!["isError"]!));

        var created = await SendAsync("/mcps/own/mcp", "tools/call", """{"name":"refuses","_meta":{"ploinky/task":{}}}""");
        var refused = await OutcomeAsync("/mcps/own/mcp", created["result"]!, "failed");
        Assert.Equal(("failed", -32042), ($"{refused["status"]}", (int)refused["error"]!["code"]!));

        var plain = await SendAsync(Work, "tools/call", """{"name":"cat","arguments":{"n":1},"task":{}}""");
        Assert.Contains("input", RawMcpClient.TextOf(plain["result"]));
    }

    [Fact]
    public async Task Cancelling_is_always_acknowledged_and_what_the_revision_lacks_is_refused()
    {
        var named = $$"""{"taskId":"{{await SubmitAsync("work", "gate", new { name = "modern" })}}"}""";
        foreach (var method in (string[])["tasks/update", "tasks/cancel", "tasks/cancel"])
        {
            Assert.Equal("""{"resultType":"complete"}""", (await SendAsync(Work, method, named))["result"]?.ToJsonString());
        }

        Assert.Equal("cancelled", $"{(await SendAsync(Work, "tasks/get", named))["result"]!["status"]}");
        Assert.Equal(-32601, (int)(await SendAsync(Work, "tasks/result", named))["error"]!["code"]!);
        Assert.Equal(-32021, (int)(await SendAsync(Work, "tasks/get", named, declared: false))["error"]!["code"]!);
        Assert.Equal(-32602, (int)(await SendAsync("/mcps/serial/mcp", "tasks/get", named))["error"]!["code"]!);
    }

    [Fact]
    public async Task A_servers_own_task_is_led_back_to_it_from_the_aggregate()
    {
        var id = $"{(await SendAsync("/mcp", "tools/call", """{"name":"modern_defers"}"""))["result"]!["taskId"]}";
        var task = (await SendAsync("/mcp", "tasks/get", $$"""{"taskId":"{{id}}"}"""))["result"]!;

        Assert.Equal((id, "asked for a:1"), ($"{task["taskId"]}", $"{task["statusMessage"]}"));
    }

    private async Task<JsonNode> OutcomeAsync(string path, JsonNode created, string statusByRest)
    {
        await EndOfAsync($"{created["taskId"]}", statusByRest);
        return (await SendAsync(path, "tasks/get", $$"""{"taskId":"{{created["taskId"]}}"}"""))["result"]!;
    }

    private async Task<JsonNode> SendAsync(string path, string method, string json, bool declared = true)
    {
        var parameters = JsonNode.Parse(json)!;
        var meta = parameters["_meta"] ??= new JsonObject();
        meta["io.modelcontextprotocol/protocolVersion"] = "2026-07-28";
        meta["io.modelcontextprotocol/clientCapabilities"] =
            declared ? new JsonObject { ["extensions"] = new JsonObject { [Extension] = new JsonObject() } } : [];
        var message = new JsonObject { ["jsonrpc"] = "2.0", ["id"] = 1, ["method"] = method, ["params"] = parameters };
        using var response = await Http.SendAsync(new(HttpMethod.Post, path)
        {
            Content = new StringContent(message.ToJsonString(), Encoding.UTF8, "application/json"),
            Headers =
            {
                { "MCP-Protocol-Version", "2026-07-28" },
                { "Mcp-Method", method },
                { "Mcp-Name", $"{parameters["name"] ?? parameters["taskId"] ?? "none"}" },
            },
        });
        return (await RawMcpClient.MessagesAsync(response))[^1];
    }

    [Collection(typeof(Embedded))]
    public sealed class OnSqlite(EmbeddedRig rig) : ExtensionTests(rig);

    [Collection(typeof(Servers))]
    public sealed class OnPostgres(ServerRig rig) : ExtensionTests(rig);
}
