using System.Text;
using CsCheck;

namespace Ploinky.Explorer.Tests.Editing;

public sealed class EditTests(SharedExplorer shared) : ExplorerTest(shared)
{
    [Theory]
    [InlineData("price: x", "x", "$$5 $& $1", "price: $$5 $& $1")]
    [InlineData("a a", "a", "x", "x a")]
    [InlineData("a\r\nb\r\n", "a", "x", "x\r\nb\r\n")]
    [InlineData("a\r\nb\r\n", "a\nb", "x\ny\nz", "x\r\ny\r\nz\r\n")]
    [InlineData("a\nb\n", "a\r\nb", "x\r\ny", "x\ny\n")]
    [InlineData("a\nb\r\nc\n", "b", "x\ny", "a\nx\r\ny\r\nc\n")]
    [InlineData("a\rb\r", "a\nb", "x\ny", "x\ry\r")]
    [InlineData("a\r\nb", "b", "x\ny", "a\r\nx\r\ny")]
    [InlineData("\tif a:\r\n\t\tb\r\n", "if a:\n  b", "if c:\n  d\n  e\nf", "\tif c:\r\n\t\td\r\n\t\te\r\n\tf\r\n")]
    [InlineData("  {\n    a\n  }\n", "{\na\n}", "{\nb\n}", "  {\n    b\n  }\n")]
    [InlineData("  a \n  b\n", "a\n", "x\n", "  x\n  b\n")]
    public async Task An_edit_changes_what_it_names_and_nothing_else(string before, string oldText, string newText, string after)
    {
        await EditAsync(Write("a.txt", before), oldText, newText);

        Assert.Equal(after, Read("a.txt"));
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32")]
    public async Task The_encoding_and_its_mark_are_kept(string name)
    {
        var encoding = Encoding.GetEncoding(name);
        var path = Write("a.txt", [.. encoding.Preamble, .. encoding.GetBytes("é one\r\n")]);

        await EditAsync(path, "one", "界");

        Assert.Equal([.. encoding.Preamble, .. encoding.GetBytes("é 界\r\n")], File.ReadAllBytes(path));
    }

    [Fact]
    public async Task A_legacy_file_is_edited_only_in_its_own_encoding()
    {
        var path = Write("a.txt", Encoding.Latin1.GetBytes("café one"));

        Assert.Contains("not UTF-8", await Server.ErrorAsync("edit_file", Arguments(path, "one", "two")));
        Assert.Contains("has no '界'", await Server.ErrorAsync("edit_file", Arguments(path, "one", "界", "latin1")));
        await Server.CallAsync("edit_file", Arguments(path, "one", "über", "latin1"));

        Assert.Equal(Encoding.Latin1.GetBytes("café über"), File.ReadAllBytes(path));
    }

    [Fact]
    public async Task One_miss_undoes_the_edits_before_it_and_a_dry_run_writes_nothing()
    {
        var path = Write("a.txt", "a\nb\n");
        var edits = new[] { new { oldText = "a", newText = "x" }, new { oldText = "no", newText = "" } };

        Assert.Equal("Could not find exact match for edit:\nno", await Server.ErrorAsync("edit_file", new { path, edits }));
        Assert.Contains("-a\n+x\n b\n", await Server.CallAsync("edit_file", new { path, edits = edits[..1], dryRun = true }));
        Assert.Equal("a\nb\n", Read("a.txt"));
    }

    [Fact]
    public async Task Concurrent_edits_all_land_through_two_servers_and_under_two_names()
    {
        string[] names = [Write("a.txt", string.Concat(Enumerable.Range(0, 60).Select(i => $"<{i}>\n"))), Link("link", "a.txt")];
        await using var replica = await new ExplorerServer(Workspace).StartAsync();

        await Task.WhenAll(Enumerable.Range(0, 60).Select(i => i % 5 == 0
            ? replica.CallAsync("replace_text", new { path = Here, query = $"<{i}>", replaceWith = $"[{i}]" })
            : (i % 3 == 0 ? replica : Server).CallAsync("edit_file", Arguments(names[i % 2], $"<{i}>", $"[{i}]"))));

        Assert.Equal(string.Concat(Enumerable.Range(0, 60).Select(i => $"[{i}]\n")), Read("a.txt"));
        Assert.Equal(["a.txt", "link"], Entries());
    }

    [Fact]
    public void The_diff_is_one_that_patch_applies()
    {
        var patch = Requires.Program("patch");
        var text = Gen.Select(
            Gen.OneOf("a", "a", "a", "b", "", "````").Array[0, 30],
            Gen.Bool,
            (lines, closed) => string.Join('\n', lines) + (closed ? "\n" : ""));

        Gen.Select(text, text).Where(texts => texts.Item1 != texts.Item2).Check(60, texts =>
        {
            var lines = Explorer.Editing.UnifiedDiff.Fenced("a.txt", texts.Item1, texts.Item2).Split('\n');
            var diff = string.Join('\n', lines[1..^3]) + "\n";

            TestProcess.RunAsync(patch, ["--fuzz=0", Write("a.txt", texts.Item1), Write("a.diff", diff)]).Wait();

            Assert.Equal(texts.Item2, Read("a.txt"));
            Assert.DoesNotContain(lines[^3], diff);
        });
    }

    private static object Arguments(string path, string oldText, string newText, string? encoding = null) =>
        new { path, edits = new[] { new { oldText, newText } }, encoding };

    private Task<string> EditAsync(string path, string oldText, string newText) =>
        Server.CallAsync("edit_file", Arguments(path, oldText, newText));
}
