using System.Text;
using CsCheck;
using Ploinky.LlmAssistant.Tools;

namespace Ploinky.LlmAssistant.Tests.Tools;

public sealed class PromptTests : AssistantTest
{
    [Fact]
    public async Task A_completion_sees_a_window_around_the_cursor()
    {
        var content = new string('α', 50_000) + new string('ω', 50_000);
        await TextAsync("llm_autocomplete", new { path = "a.py", content, cursorOffset = 50_000, language = "python" });

        Assert.Contains($"<before_cursor>{new string('α', 12_000)}</before_cursor>", Prompt);
        Assert.Contains($"<after_cursor>{new string('ω', 6_000)}</after_cursor>", Prompt);
        Assert.Contains($"<nearby>{new string('α', 1_000)}<cursor/>{new string('ω', 1_000)}</nearby>", Prompt);
        Assert.Contains("File: a.py\nLanguage: python", Prompt);
    }

    [Theory]
    [InlineData(-5, "<cursor/>1\n2")]
    [InlineData(5, "2\n<cursor/>😀\n4")]
    [InlineData(1e30, "4\n5<cursor/>")]
    public async Task The_cursor_is_kept_inside_the_text_and_outside_characters(double cursorOffset, string nearby)
    {
        await TextAsync("llm_autocomplete", new { path = "a", content = "1\n2\n😀\n4\n5", cursorOffset });
        Assert.Contains($"<nearby>{nearby}</nearby>", Prompt);
    }

    [Fact]
    public async Task Diffs_are_clipped_singly_and_together()
    {
        var diffs = Enumerable.Range(0, 30).Select(n => new { repoPath = "repo", filePath = $"f{n}", diff = new string('§', 20_000) });
        Server.Says("```text\nAdd things\n\n- one\n```\n");

        Assert.Equal("Add things\n\n- one", await TextAsync("git_commit_message", new { diffs }));
        Assert.Contains($"File: repo: f8\n{new string('§', 12_000)}\n[the diff is cut here]", Prompt);
        Assert.EndsWith("[21 more changed files are not shown]", Prompt);
    }

    [Theory]
    [InlineData("    return 1\n", "    return 1")]
    [InlineData("```js\n  x++;\n```", "  x++;")]
    [InlineData("Here it is:\n\n~~~\r\nx\r\n~~~\r\n", "x")]
    [InlineData("<think>hm</think>\n\n````md\n```\na\n```\n````", "```\na\n```")]
    [InlineData("Run `ls` first", "Run `ls` first")]
    public async Task Wrappers_come_off_and_indentation_stays(string reply, string content)
    {
        Server.Says(reply);
        Assert.Equal(content, await TextAsync("llm_autocomplete", new { path = "a", content = "", cursorOffset = 0 }));
    }

    [Theory]
    [InlineData(" \n")]
    [InlineData("```\n```")]
    public async Task An_empty_answer_is_an_error(string reply)
    {
        Server.Says(reply);
        Assert.Contains("empty", await ErrorAsync("git_commit_message", new { diffs = new[] { new { diff = "+a" } } }));
    }

    [Fact]
    public void Clipping_never_splits_a_character() =>
        Gen.Bool.Select(wide => wide ? "😀" : "a").Array[0, 12].Select(parts => string.Concat(parts))
        .Select(Gen.Int[0, 26]).Check(300, sample =>
        {
            var (text, length) = sample;
            Assert.All([Clip.Start(text, length), Clip.End(text, length)], part =>
            {
                Assert.InRange(part.Length, Math.Min(length, text.Length) - 1, length);
                Assert.Equal(part, Encoding.UTF8.GetString(Encoding.UTF8.GetBytes(part)));
            });
        });
}
