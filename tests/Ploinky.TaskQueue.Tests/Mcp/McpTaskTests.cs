namespace Ploinky.TaskQueue.Tests.Mcp;

public abstract class McpTaskTests(Rig rig) : QueueTest(rig)
{
    [Theory]
    [InlineData("official-client.mjs", "/mcps/work/mcp")]
    [InlineData("official-client.mjs", "/mcp")]
    [InlineData("browser-client.mjs", "/mcps/work/mcp")]
    public async Task A_real_client_follows_its_tasks(string script, string path)
    {
        var output = await TestProcess.RunAsync(
            "node", [Checkout.PathOf($"tests/Ploinky.TaskQueue.Tests/Mcp/{script}"), new Uri(Deployment.Url, path).ToString()]);

        Assert.Equal("every assertion held", output);
    }

    [Fact]
    public async Task A_task_gives_exactly_what_its_call_would_have_from_a_server_that_knows_no_tasks()
    {
        var (id, reply) = await RunAsync("whoami");
        Assert.True((bool)reply["result"]!["futureField"]!);
        Assert.Null(reply["result"]!["structuredContent"]!["task"]);
        Assert.Equal("kept", $"{reply["result"]!["structuredContent"]!["_meta"]!["mine"]}");
        Assert.Equal(id, $"{reply["result"]!["_meta"]!["io.modelcontextprotocol/related-task"]!["taskId"]}");

        Assert.Equal(
            """{"code":-32042,"message":"No.","data":{"why":"because"}}""", (await RunAsync("refuses")).Reply["error"]!.ToJsonString());
    }

    [Fact]
    public async Task A_server_that_insists_on_its_own_task_gets_one()
    {
        var tools = (await Deployment.Mcp("own").ResultAsync("tools/list"))["tools"]!.AsArray();
        Assert.Equal(["optional", "required"], tools.Select(tool => $"{tool!["execution"]!["taskSupport"]}").Distinct());

        Assert.Equal("result of mine", RawMcpClient.TextOf((await RunAsync("insists")).Reply["result"]));
    }

    [Fact]
    public async Task A_request_that_names_no_task_of_this_workload_has_invalid_params()
    {
        var elsewhere = await SubmitAsync("work", "fail");
        foreach (var method in (string[])["tasks/get", "tasks/result", "tasks/cancel"])
        {
            foreach (var taskId in (object?[])[elsewhere, "0000", "..", "events", "", 5, null])
            {
                Assert.Equal(-32602, (int?)(await Deployment.Mcp("own").SendAsync(method, new { taskId }))["error"]?["code"]);
            }
        }

        Assert.Equal(-32602, (int?)(await Deployment.Mcp().SendAsync("tasks/list", new { cursor = "x" }))["error"]?["code"]);
    }

    private async Task<(string Id, JsonNode Reply)> RunAsync(string name)
    {
        var mcp = Deployment.Mcp("own");
        var created = await mcp.ResultAsync("tools/call", new { name, task = new { ttl = 1000 }, _meta = new { mine = "kept" } });
        var taskId = (string)created["task"]!["taskId"]!;
        return (taskId, await mcp.SendAsync("tasks/result", new { taskId }));
    }

    [Collection(typeof(Embedded))]
    public sealed class OnSqlite(EmbeddedRig rig) : McpTaskTests(rig);

    [Collection(typeof(Servers))]
    public sealed class OnPostgres(ServerRig rig) : McpTaskTests(rig);
}
