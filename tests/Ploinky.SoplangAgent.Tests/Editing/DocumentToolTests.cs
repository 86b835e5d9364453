using System.Text;
using System.Text.Json.Nodes;

namespace Ploinky.SoplangAgent.Tests.Editing;

public sealed class DocumentToolTests(Agent agent) : SharedAgentTests(agent)
{
    private const string Path = "doc.md";

    private string Saved => File.ReadAllText(Files.PathOf(Path));

    [Theory]
    [InlineData("bakery-prices.md")]
    [InlineData("loose-notes.md")]
    [InlineData("market-stall.md")]
    public async Task Reading_then_writing_changes_no_byte(string sample)
    {
        File.WriteAllText(Files.PathOf(Path), Sample(sample).ReplaceLineEndings("\r\n"), Encoding.Unicode);
        var before = File.ReadAllBytes(Files.PathOf(Path));

        var result = await Client.ToolAsync("write_document", new { path = Path, document = await ReadAsync() });

        Assert.False((bool)result!["changed"]!);
        Assert.Equal(before, File.ReadAllBytes(Files.PathOf(Path)));
    }

    [Theory]
    [InlineData("\r\n")]
    [InlineData("\r")]
    public async Task Line_ends_and_no_break_spaces_do_not_change_what_is_read(string newLine)
    {
        var text = SoplangClient.Marker("chapter", new { }) + "##\u00A0Rye\n```soplang\n@a := 1\n@b := 2\n```\n";
        Files.Write(Path, text.ReplaceLineEndings(newLine));

        var file = (await Client.ToolAsync("read_document", new { path = Path }))!;

        Assert.Equal(("Rye", "@a := 1\n@b := 2"), ($"{file["document"]!["chapters"]![0]!["title"]}", $"{file["blocks"]![0]!["code"]}"));
    }

    [Fact]
    public async Task Generated_sections_are_not_text_and_nothing_else_is_lost()
    {
        var text = Sample("market-stall.md").Replace("## Saturday\n", "## Saturday\nBefore any marker.\n", StringComparison.Ordinal);
        Files.Write(Path, text.Replace("## ", "##\u00A0", StringComparison.Ordinal));

        var document = await ReadAsync();
        var chapter = document["chapters"]![0]!;

        Assert.Equal(
            ("", "Saturday", 2, "chapter-sat"),
            ($"{document["text"]}", $"{chapter["title"]}", (int)chapter["level"]!, $"{chapter["anchorId"]}"));
        Assert.Equal(["Before any marker.", "Set up by the fountain."], chapter["paragraphs"]!.AsArray().Select(p => $"{p!["text"]}"));
    }

    [Theory]
    [InlineData("paragraph-rye", """{"text":"New\n$& text"}""", "Rye is baked before six.", "New\r\n$& text")]
    [InlineData("chapter-bread", """{"level":3}""", "## Bread", "### Bread")]
    [InlineData("chapter-bread", """{"title":"Brød"}""", "Bread", "Brød")]
    [InlineData("chapter-bread", """{"commands":"@a := -->"}""", "@dozen math $loaf * 12", @"@a := --\u003e")]
    [InlineData(null, """{"fields":{"version":2,"updatedAt":null}}""", "1,\"updatedAt\":\"2026-01-12T09:30:00.000Z\"", "2")]
    public async Task An_edit_changes_only_its_own_part(string? id, string changes, string old, string replacement)
    {
        var text = Sample("bakery-prices.md").ReplaceLineEndings("\r\n");
        File.WriteAllText(Files.PathOf(Path), text, Encoding.UTF8);

        await Client.ToolAsync("update_document_part", new { path = Path, id, changes = JsonNode.Parse(changes) });

        Assert.Equal(
            Encoding.UTF8.GetBytes("\uFEFF" + text.Replace(old, replacement, StringComparison.Ordinal)),
            File.ReadAllBytes(Files.PathOf(Path)));
    }

    [Fact]
    public async Task Adding_moving_and_deleting_a_part_leaves_the_file_as_it_was()
    {
        Files.Write(Path, Sample("market-stall.md"));

        var chapter = await EditAsync("add_document_part", new { path = Path, content = new { title = "Friday" }, position = 0 });
        var paragraph = await EditAsync(
            "add_document_part", new { path = Path, chapterId = chapter, content = new { text = "Hi", commands = "@a := 1" } });
        await EditAsync("move_document_part", new { path = Path, id = paragraph, chapterId = "sat" });
        Assert.Equal(["sat-1", paragraph], (await ReadAsync())["chapters"]![1]!["paragraphs"]!.AsArray().Select(p => $"{p!["id"]}"));
        await EditAsync("delete_document_part", new { path = Path, id = paragraph });
        await EditAsync("delete_document_part", new { path = Path, id = chapter });

        Assert.Equal(Sample("market-stall.md"), Saved);
    }

    [Fact]
    public async Task A_new_document_is_written_with_its_contents_and_references_and_builds()
    {
        var references = new[] { new { authors = "Example", year = "2019", title = "Outdoors", publisher = "Quay" } };
        var comments = new { tor = new { references } };
        var paragraphs = new[] { new { id = "p", text = "Hello.", commands = "@b := $a" } };
        var chapters = new[] { new { id = "one", title = "First [draft]", paragraphs } };

        await EditAsync(
            "write_document",
            new { path = Path, document = new { text = "Preface.", commands = "@a := 1", fields = new { comments }, chapters } });
        await EditAsync("refresh_document_sections", new { path = Path, contents = true });
        await Client.BuildFromMarkdownAsync();

        Assert.Equal("1", await Client.ValueAsync("doc", "b"));
        Assert.Equal(
            """
            Preface.

            ## Table of Contents
            - [Chapter 1: First \[draft\]](#chapter-one)

            <!-- {"achilles-ide-chapter":{"id":"one","title":"First [draft]","anchorId":"chapter-one"}} -->
            <a id="chapter-one"></a>
            ## First [draft]

            <!-- {"achilles-ide-paragraph":{"id":"p","type":"markdown","commands":"@b := $a"}} -->
            Hello.

            <!-- <achilles-ide-references> -->
            <a id="references-section"></a>
            ## References
            1. Example (2019). *Outdoors*. Quay.

            """,
            Saved[(Saved.IndexOf('\n') + 1)..]);
    }

    [Fact]
    public async Task What_section_markers_hold_is_read_as_comments_and_outlives_a_refresh()
    {
        var sections = SoplangClient.Marker("toc", new { collapsed = true }) + "## Table of Contents\n\n"
            + SoplangClient.Marker("chapter", new { id = "c" }) + "## Salt &amp; rye\n\n"
            + SoplangClient.Marker("references", new { references = new[] { new { title = "Ovens" } } }) + "## References\n1. *Ovens*.\n";
        Files.Write(Path, SoplangClient.Document("") + sections);
        const string Comments = """{"toc":{"collapsed":true},"tor":{"references":[{"title":"Ovens"}]}}""";

        Assert.Equal(Comments, (await ReadAsync())["fields"]!["comments"]!.ToJsonString());
        await EditAsync("refresh_document_sections", new { path = Path });

        var document = await ReadAsync();
        Assert.Equal((Comments, "Salt & rye"), (document["fields"]!["comments"]!.ToJsonString(), $"{document["chapters"]![0]!["title"]}"));
        Assert.EndsWith("## References\n1. *Ovens*.\n", Saved);
    }

    [Fact]
    public async Task Commands_added_to_plain_markdown_go_below_its_front_matter()
    {
        Files.Write(Path, "---\ntags: a\n---\n# Title\n");

        await EditAsync("update_document_part", new { path = Path, changes = new { commands = "@a := 1" } });

        Assert.Equal("---\ntags: a\n---\n<!-- {\"achilles-ide-document\":{\"id\":\"doc\",\"commands\":\"@a := 1\"}} -->\n# Title\n", Saved);
    }

    [Theory]
    [InlineData("doc.md", "paragraph-rye", "x", "stale", "changed by someone else")]
    [InlineData("doc.md", "paragraph-rye", "<!-- open", null, "Nothing was saved")]
    [InlineData("doc.md", "paragraph-rye", "<!-- {\"achiles-ide-chapter\":{}} -->", null, "Nothing was saved")]
    [InlineData("doc.md", "nope", "x", null, "no chapter or paragraph 'nope'")]
    [InlineData("../doc.md", null, "x", null, "outside the workspace")]
    [InlineData(".ploinky/state/x.md", null, "x", null, "private")]
    [InlineData("doc.sh", null, "x", null, "not a .md file")]
    public async Task A_bad_edit_is_refused_and_the_file_stays(string path, string? id, string text, string? version, string cause)
    {
        Files.Write(Path, Sample("bakery-prices.md"));

        Assert.Contains(cause, await Client.RefusalAsync("update_document_part", new { path, id, version, changes = new { text } }));
        Assert.Equal(Sample("bakery-prices.md"), Saved);
    }

    private async Task<JsonNode> ReadAsync() => (await Client.ToolAsync("read_document", new { path = Path }))!["document"]!;

    private async Task<string?> EditAsync(string tool, object arguments) => (string?)(await Client.ToolAsync(tool, arguments))!["id"];
}
