namespace Ploinky.AgentServer.Tests;

public sealed class RealConfigTests
{
    [Fact]
    public async Task The_original_demos_configuration_serves_everything_that_it_lists()
    {
        using var code = new TestWorkspace();
        File.CreateSymbolicLink(code.PathOf("mcp-config.json"), Path.Join(Requires.Corpus("ploinky"), "demo/demo/mcp-config.json"));
        foreach (var script in (string[])["status_tool", "echo_script", "demo_async_task", "compute_probability", "echo_tool_overview"])
        {
            code.Write($"{script}.sh", $"#!/bin/sh\necho {script}; cat");
        }

        await using var agent = await RunningAgent.StartAsync(code.Root);
        var tools = (await agent.Mcp.ResultAsync("tools/list"))["tools"]!.AsArray();
        var resource = await agent.Mcp.ResultAsync("resources/read", new { uri = "text://echo-tool/overview" });
        var prompt = await agent.Mcp.ResultAsync("prompts/get", new { name = "suggest_echo_usage" });

        Assert.Equal(["status", "echo_script", "demo_async_task", "random_probability"], tools.Select(tool => (string?)tool!["name"]));
        Assert.StartsWith("status_tool", await agent.Mcp.CallTextAsync("status"));
        Assert.Contains("\"input\":{\"message\":\"hi\"}", await agent.Mcp.CallTextAsync("echo_script", new { message = "hi" }));
        Assert.StartsWith("demo_async_task", await agent.Mcp.CallTextAsync("demo_async_task"));
        Assert.StartsWith("compute_probability", await agent.Mcp.CallTextAsync("random_probability"));
        Assert.StartsWith("echo_tool_overview", (string?)resource["contents"]![0]!["text"]);
        Assert.Equal(2, prompt["messages"]!.AsArray().Count);
    }
}
