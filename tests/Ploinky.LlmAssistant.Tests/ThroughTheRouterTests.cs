namespace Ploinky.LlmAssistant.Tests;

public sealed class ThroughTheRouterTests
{
    [Fact]
    public async Task The_three_tools_answer_with_the_model_that_the_workspace_names()
    {
        using var server = new ModelServer().Says("world").Says("Greet the world").Says("both");
        using var workspace = new TestWorkspace().Enable("ploinky", "llmAssistant");
        workspace.Write(".ploinky/.secrets", $"ANTHROPIC_BASE_URL={server.Url}\nANTHROPIC_API_KEY=secret-key\n");
        await using var ploinky = await Deployment.StartAsync(workspace);
        await ploinky.WaitUntilServingAsync("llmAssistant");
        var mcp = ploinky.Mcp("llmAssistant");
        var diffs = new[] { new { repoPath = ".", filePath = "a.txt", diff = "+Hello" } };

        Assert.Equal(
            """{"ok":true,"content":"world"}""",
            await mcp.CallTextAsync("llm_autocomplete", new { path = "a.txt", content = "Hello ", cursorOffset = 6 }));
        Assert.Equal("""{"ok":true,"message":"Greet the world"}""", await mcp.CallTextAsync("git_commit_message", new { diffs }));
        Assert.Equal("""{"ok":true,"content":"both"}""", await mcp.CallTextAsync("llm_resolve_conflict", new { ours = "a", theirs = "b" }));
        Assert.StartsWith("""{"ok":false,"error":""", await mcp.CallTextAsync("llm_resolve_conflict", new { ours = "", theirs = "" }));
        Assert.All(server.Requests, request => Assert.Equal("Bearer secret-key", request.Headers["Authorization"]));
    }
}
