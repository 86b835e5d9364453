namespace Ploinky.SoplangAgent.Tests.Video;

/// <summary>What stops a rendering. The browser's tests render a video.</summary>
public sealed class VideoCommandTests
{
    [Fact]
    public async Task A_wrong_recipe_and_a_missing_ffmpeg_are_errors_at_their_variables()
    {
        var image = $"images {new string('a', 48)}";
        Dictionary<string, string> causes = new()
        {
            [image] = "needs ffmpeg",
            ["duration 3"] = "at least one image or video",
            ["images ../other"] = "is not a blob's id",
            [$"{image} bg \"red,movie=x\""] = "'bg' must be a colour",
            [$"{image} fps fast"] = "'fps' must be a number",
            [$"{image} width 16.5"] = "whole numbers",
            [$"{image} speed 2"] = "'speed' is not understood",
        };
        await using var agent = await Agent.StartAsync(("SOPLANG_FFMPEG", "/nowhere/ffmpeg"));
        var code = string.Join('\n', causes.Keys.Select((arguments, n) => $"@v{n} ffmpegImageToVideo {arguments}"));
        await agent.Client.CallAsync("Workspace.insertCode", "film", code);

        var errors = (await agent.Client.ToolAsync("execute_workspace_build"))!["errors"]!.AsArray()
            .ToDictionary(error => (string)error!["variable"]!, error => (string?)error!["err"]);
        Assert.All(causes.Values.Index(), cause => Assert.Contains(cause.Item, errors[$"v{cause.Index}"]));
    }
}
