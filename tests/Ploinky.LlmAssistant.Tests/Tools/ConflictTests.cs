namespace Ploinky.LlmAssistant.Tests.Tools;

public sealed class ConflictTests : AssistantTest
{
    private const string Tool = "llm_resolve_conflict";

    private static readonly object Clash = new { @base = "a\r\n", ours = "b\r\n", theirs = "c\r\n", source = "stash" };

    [Theory]
    [InlineData("Title\n=======\n\n1\n2\n3\n4\n")]
    [InlineData("\uFEFF界\r\n<<<<<<< is a marker\r\n1\r\n2\r\n3\r\n4\r\n")]
    public async Task A_clean_merge_needs_no_model_whatever_the_text_looks_like(string text)
    {
        Variables.Clear();
        var merged = await TextAsync(Tool, new { @base = text, ours = text.Replace("1", "one"), theirs = text.Replace("4", "four") });
        Assert.Equal(text.Replace("1", "one").Replace("4", "four"), merged);
    }

    [Fact]
    public async Task A_conflict_goes_to_the_model_and_keeps_the_line_ends()
    {
        Server.Says("```\nb\n=======\nc\n```");

        Assert.Equal("b\r\n=======\r\nc\r\n", await TextAsync(Tool, Clash));
        Assert.Equal("The conflict arose in: stash\n\n<ancestor>a\r\n</ancestor>\n<ours>b\r\n</ours>\n<theirs>c\r\n</theirs>", Prompt);
    }

    [Theory]
    [InlineData("```sh\nb c\n```\n")]
    [InlineData("```markdown\n```sh\nb c\n```\n```")]
    public async Task A_fence_that_belongs_to_the_file_stays(string reply)
    {
        Server.Says(reply);
        Assert.Equal("```sh\nb c\n```\n", await TextAsync(Tool, new { ours = "```sh\nb\n```\n", theirs = "```sh\nc\n```\n" }));
    }

    [Theory]
    [InlineData("<<<<<<< ours\nb\n=======\nc\n>>>>>>> theirs\n", false, "still has conflict markers")]
    [InlineData("b\n>>>>>>>", false, "still has conflict markers")]
    [InlineData("b", true, "output limit")]
    public async Task An_unfinished_answer_is_an_error(string reply, bool cut, string error)
    {
        Server.Says(reply, cut);
        Assert.Contains(error, await ErrorAsync(Tool, Clash));
    }

    [Fact]
    public async Task What_cannot_be_merged_whole_is_refused()
    {
        Assert.Contains("50,000 characters", await ErrorAsync(Tool, new { ours = new string('a', 50_001), theirs = "b" }));
        Assert.Contains("binary", await ErrorAsync(Tool, new { ours = "a\0", theirs = "b\0" }));
        Assert.Empty(Server.Requests);
    }
}
