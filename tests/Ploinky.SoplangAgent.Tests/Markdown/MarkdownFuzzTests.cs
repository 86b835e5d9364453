using System.Text.Json.Nodes;
using Ploinky.Core;
using Ploinky.SoplangAgent.Editing;
using Ploinky.SoplangAgent.Markdown;

namespace Ploinky.SoplangAgent.Tests.Markdown;

public sealed class MarkdownFuzzTests
{
    private const string Chapter = "<!-- {\"achilles-ide-chapter\":{\"id\":\"c№\"}} -->\n";

    private static readonly string[] Examples =
    [
        """
        ---
        a: b
        ---
        <!-- {"achiles-ide-document":{"id":"d","title":"&lt;T","commands":["@a := 1"],"comments":{"toc":{}}}} -->
        Preface
        ## Table of Contents
        - [One](#a)
        <!-- {"achilles-ide-chapter":{"id":"c","n":1.5}} -->
        <a id="a"></a>
        ## One {#a} ##
        <!--{ "achilles-ide-paragraph": {"id":"p",} }-->
        ```soplang
        @b := 2
        ```
        """,
        """
        <!-- {"achilles-ide-chapter":{"title":"T"}} -->
        Two
        ===
        Text with `<!--` in it.
        <!-- {"achilles-ide-references":{"references":[]}} -->
        ## References
        1. One
        """,
    ];

    private static readonly string[] Tokens =
    [
        Chapter, $"{Chapter}# …\n", "<!-- {\"achilles-ide-paragraph\":{}} -->", "<!-- {\"achilles-ide-document\":{}} -->", "<!--",
        "-->", "<!-- {\"achilles-ide-toc\":{}} -->", "<!-- <achiles-ide-references> -->", "`<!--", "[…]", "{\"a\":…}", "\"k№\":0,",
        "\"id\":7,", "> ", "- ", "1. ", "#", "{#a}", "\n# H\n", "\n===\n", "\n---\n", "```", "\n[a]: b", "<div>", "\n- [", "&amp;",
        "## References", "*", "word ",
    ];

    [Fact]
    public void Damaged_files_are_written_back_unchanged_and_their_markers_survive_an_edit() =>
        new Fuzzer(Examples, Tokens, Check).Run(inputs: 2_000);

    [Theory]
    [InlineData("\n#")]
    [InlineData("\nSee ")]
    [InlineData("")]
    public void A_line_that_only_ends_like_the_generated_heading_is_not_split(string before)
    {
        var text = $"<!-- {{\"achilles-ide-document\":{{\"comments\":{{\"toc\":{{}}}}}}}} -->{before}## Table of Contents\n- [a](#a)";
        Assert.Equal(text, MarkdownReader.Read(text, "f.md").ToString());
    }

    [Fact]
    public void A_marker_with_half_of_a_surrogate_pair_is_reported_as_broken() =>
        Assert.Single(MarkdownReader.Read("<!-- {\"achilles-ide-chapter\":{\"id\":\"\uD800\"}} -->", "f.md").Broken);

    [Fact]
    public void Every_heading_and_fence_of_a_long_file_is_found_in_order()
    {
        var names = Enumerable.Range(0, 500).Select(n => $"n{n}").ToList();
        var text = string.Concat(names.Select(name => $"[{name}]: x\n\n{name}\n---\n> quoted\n> ===\n\n- ```soplang\n  {name}\n  ```\n\n"));

        Assert.Equal(names, MarkdownSyntax.Headings(text).Select(heading => text[heading.Title]));
        Assert.Equal(names, MarkdownSyntax.CodeBlocks(text).Select(block => block.Code));
    }

    [Fact]
    public void An_underlined_heading_has_few_blocks_to_search_however_many_came_before() =>
        Assert.InRange(MarkdownSyntax.Parse(string.Concat(Enumerable.Repeat("a\n=\n", 5_000))).Count, 1, 100);

    [Fact]
    public void A_long_paragraph_keeps_few_lines_and_is_still_one_heading_when_underlined()
    {
        var lines = string.Concat(Enumerable.Repeat("[a] b\n", 5_000));
        var text = $"{lines}===";

        Assert.InRange(Assert.IsType<Markdig.Syntax.LinkReferenceDefinitionGroup>(MarkdownSyntax.Parse(Definitions())[0]).Count, 1, 100);
        Assert.Equal(lines.TrimEnd(), text[Assert.Single(MarkdownSyntax.Headings(text)).Title]);

        static string Definitions() => string.Concat(Enumerable.Range(0, 5_000).Select(n => $"[a{n}]: b\n"));
    }

    private static void Check(string text)
    {
        try
        {
            var file = MarkdownReader.Read(text, "f.md");
            file.Documents.ForEach(document => DocumentModel.Of(document));
            Assert.Equal(text, file.ToString());
            foreach (var marker in file.Parts.Select(part => part.Marker).OfType<Marker>().Take(3))
            {
                marker.Set("added", "--> <!--");
                Assert.True(JsonNode.DeepEquals(marker.Fields, Assert.Single(MarkerScanner.Scan($"{marker}").Markers).Marker.Fields));
            }

            MarkdownSyntax.CodeBlocks(text);
            MarkdownSyntax.Section(text, "a");
        }
        catch (PloinkyException e)
        {
            Assert.Contains("nested too deeply", e.Message);
        }
    }
}
