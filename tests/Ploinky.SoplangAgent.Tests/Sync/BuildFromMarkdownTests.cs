using System.Text;
using static Ploinky.SoplangAgent.Tests.SoplangClient;

namespace Ploinky.SoplangAgent.Tests.Sync;

public sealed class BuildFromMarkdownTests(Agent agent) : SharedAgentTests(agent)
{
    [Fact]
    public async Task Each_tool_skips_its_own_folders_and_neither_follows_links_or_enters_the_state()
    {
        string[] paths =
        [
            "top", "deep/er/low", "shared/common", "x/node_modules/n", ".git/g", "dist/d",
            ".ploinky/state/s", "x/.ploinky/p", ".ploinky/repos/r/repo",
        ];
        Array.ForEach(paths, path => Files.Write($"{path}.md", Document("@a := 1")));
        File.CreateSymbolicLink(Files.PathOf("link.md"), Files.Write("../outside/out.md", Document("@a := 1")));
        Directory.CreateSymbolicLink(Files.PathOf("linked"), Files.PathOf("../outside"));

        Assert.Equal(["repo", "low", "top"], Strings((await Client.ToolAsync("sync_markdown_documents"))!["created"]));
        Directory.Delete(Files.Layout.Repos, recursive: true);
        Assert.Equal(["low", "common", "top"], Strings((await Client.BuildFromMarkdownAsync())["created"]));
    }

    [Fact]
    public async Task Unchanged_files_are_not_parsed_again_and_a_sync_does_not_build()
    {
        Files.Write("a.md", Document("@v := 1"));
        Files.Write("b.md", Document("@v := 1"));
        await Client.BuildFromMarkdownAsync();
        Files.Write("b.md", Document("@v := 2"));

        var report = (await Client.ToolAsync("sync_markdown_documents"))!;

        Assert.Equal((2, 1), ((int)report["scanned"]!, (int)report["parsed"]!));
        Assert.Equal(["b", "a", "b"], new[] { "changed", "unchanged", "pending" }.SelectMany(kind => Strings(report[$"{kind}Documents"])));
        Assert.Equal("1", await Client.ValueAsync("b", "v"));
        await Client.ToolAsync("execute_workspace_build");
        Assert.Equal("2", await Client.ValueAsync("b", "v"));
    }

    [Fact]
    public async Task Building_one_file_that_has_grown_past_the_limit_is_refused_and_keeps_what_it_defined()
    {
        var path = Files.Write("a.md", Document("@v := 1"));
        await Client.ToolAsync("build_document", new { path });
        using (var file = File.OpenWrite(path))
        {
            file.SetLength((32 << 20) + 1);
        }

        Assert.Contains("33,554,432 bytes. Set SOPLANG_MAX_FILE_BYTES", await Client.RefusalAsync("build_document", new { path }));
        Assert.Equal("1", await Client.ValueAsync("a", "v"));
    }

    [Fact]
    public async Task What_was_deleted_disappears()
    {
        var file = Files.Write("a.md", Document("@v := 1") + Marker("chapter", new { commands = "@c := 1" }));
        Files.Write("b.md", Document("@v alias a v"));
        await Client.BuildFromMarkdownAsync();

        Files.Write("a.md", Document("@v := 1"));
        await Client.BuildFromMarkdownAsync();
        Assert.Null(await Client.ToolAsync("get_variable_with_value", new { documentId = "a", varName = "c" }));

        File.Delete(file);
        var error = (await Client.BuildFromMarkdownAsync())["errors"]![0]!;
        Assert.Equal("b/v, line 1 (b.md:1): 'a/v' is not defined.", (string?)error["text"]);
        Assert.Contains("b/v, line 1", File.ReadAllText(Files.PathOf("SOPLangBuilder/last-tool.log")));

        File.Delete(Files.PathOf("b.md"));
        Assert.EndsWith($"No markdown files found under {Files.Root}", await Client.FailAsync("SoplangBuilder.buildFromMarkdown"));
        Assert.Empty(Strings(await Client.CallAsync("Documents.getAllDocuments")));
    }

    [Theory]
    [InlineData("caf\u00E9", "not valid UTF-8")]
    [InlineData("\n<!-- {\"achilles-ide-document\":{\"id\":\"mine\" \"commands\":\"\"}} -->", "a.md:2: This document marker is ignored")]
    [InlineData("<!-- {\"achilles-ide-document\":{\"id\":\"mine\"}}", "no closing")]
    public async Task A_broken_file_is_a_warning_and_keeps_what_it_last_defined(string latin1, string cause)
    {
        var file = Files.Write("a.md", Document("@v := kept", "mine"));
        Files.Write("b.md", Document("@v := built"));
        await Client.BuildFromMarkdownAsync();
        File.WriteAllBytes(file, Encoding.Latin1.GetBytes(latin1));

        var warning = Assert.Single(Strings((await Client.BuildFromMarkdownAsync())["warnings"]));

        Assert.Contains("a.md", warning);
        Assert.Contains(cause, warning);
        Assert.Equal(("kept", "built"), (await Client.ValueAsync("mine", "v"), await Client.ValueAsync("b", "v")));
    }

    [Fact]
    public async Task Of_two_documents_with_one_id_the_first_wins_until_it_goes()
    {
        var first = Files.Write("a.md", Document("@v := a", "same") + Document("@v := more", "second"));
        Files.Write("b.md", Document("@v := b", "same"));

        Assert.Contains("b.md", Assert.Single(Strings((await Client.BuildFromMarkdownAsync())["warnings"])));
        Assert.Equal(("a", "more"), (await Client.ValueAsync("same", "v"), await Client.ValueAsync("second", "v")));
        File.Delete(first);
        await Client.BuildFromMarkdownAsync();
        Assert.Equal("b", await Client.ValueAsync("same", "v"));
    }

    [Theory]
    [InlineData("utf-8", "\r\n")]
    [InlineData("utf-16", "\r\n")]
    [InlineData("utf-16BE", "\r")]
    public async Task A_file_as_other_editors_save_it_gives_the_same_values(string encoding, string newLine)
    {
        File.WriteAllText(Files.PathOf("B.MD"), Sample("bakery-prices.md").ReplaceLineEndings(newLine), Encoding.GetEncoding(encoding));

        await Client.BuildFromMarkdownAsync();

        Assert.Equal("Rye loaf: 7 coins, since 1987", await Client.ValueAsync("bakery", "sign"));
    }

    [Fact]
    public async Task Editing_prose_or_adding_a_chapter_reruns_nothing()
    {
        var chapter = Marker("chapter", new { id = "c" })
            + Marker("paragraph", new { id = "p", text = "hi", commands = "@r := $text [ math Math.random() ]" });
        Files.Write("a.md", chapter);
        await Client.BuildFromMarkdownAsync();
        var before = await Client.ValueAsync("a", "r");

        Files.Write("a.md", $"Prose.\n{Marker("chapter", new { id = "new" })}{Marker("paragraph", new { text = "x" })}{chapter}More.");
        await Client.BuildFromMarkdownAsync();

        Assert.StartsWith("hi 0.", before);
        Assert.Equal(before, await Client.ValueAsync("a", "r"));
    }

    [Fact]
    public async Task A_fenced_block_runs_on_request_and_its_results_last_as_long_as_it_does()
    {
        const string Block = "```soplang\n@f def 'console.log(\"hello\", args); return 7'\n@r f x\n@bad := $ghost\n```\n";
        Files.Write("plain.md", $"# Title\n\n```js\nno\n```\n{Block}");

        var run = (await Client.ToolAsync("run_block", new { path = "plain.md" }))!;
        Assert.Empty((await Client.BuildFromMarkdownAsync())["errors"]!.AsArray());

        Assert.Equal(("7", "7"), (run["values"]!["r"]!.ToString(), await Client.ValueAsync("plain", "r")));
        Assert.Equal(["hello [\"x\"]"], Strings(run["output"]));
        Assert.StartsWith("plain, line 3 (plain.md:6): ", (string?)run["errors"]![0]!["message"]);
        Files.Write("plain.md", "# Title");
        await Client.BuildFromMarkdownAsync();
        Assert.Null(await Client.ValueAsync("plain", "r"));
    }

    [Fact]
    public async Task The_root_can_be_chosen_and_a_wrong_choice_is_named()
    {
        await using var other = Agent.With(("SOPLANG_WORKSPACE_ROOT", "notes"));
        other.Files.Write("top.md", Document(""));
        await other.InitializeAsync();

        Assert.Contains("SOPLANG_WORKSPACE_ROOT", await other.Client.RefusalAsync("sync_markdown_documents"));
        Assert.Contains("SOPLANG_WORKSPACE_ROOT", Assert.Single(Strings((await other.Client.BuildFromMarkdownAsync())["warnings"])));

        other.Files.Write("notes/inner.md", Document(""));
        await other.Service.StopAsync();
        await other.Service.StartAsync();
        Assert.Equal(["inner"], Strings((await other.Client.BuildFromMarkdownAsync())["created"]));
    }
}
