using CsCheck;
using Ploinky.SoplangAgent.Editing;
using Ploinky.SoplangAgent.Markdown;

namespace Ploinky.SoplangAgent.Tests.Editing;

public sealed class MarkdownProperties
{
    private static readonly Gen<string> WellFormed = Gen.OneOf(
        "<!-- {\"achiles-ide-document\":{\"id\":\"d\",\"title\":7}} -->",
        "<!--{ \"achilles-ide-chapter\": {\"title\":\"T\",} }-->",
        "<!-- {\"achilles-ide-chapter\":{\"id\":\"c\",\"commands\":[\"a\",\"b\"]}} -->",
        "<!-- {\"achilles-ide-paragraph\":{\"id\":\"p\",\"tasks\":[],\"x\":null}} -->",
        "<!-- {\"achilles-ide-paragraph\":{}} -->",
        "\n", "\n", "\n\n", "\r\n", "  ", "words", "\n## Head {#a} ##\n", "\nHead\n===\n", "\n#\n", "\n<a id=\"x\"></a>", "```soplang");

    private static readonly Gen<string> Anything = Gen.Frequency(
        (8, WellFormed),
        (1, Gen.OneOf("<!--", "-->", "\r", "---\n", "> ", "- [")),
        (1, Gen.OneOf("## Table of Contents", "<!-- <achiles-ide-references> -->", "## References")),
        (1, Gen.OneOf("<!-- {\"achiles-ide-toc\":{}} -->", "<!-- {\"achilles-ide-references\":{\"references\":[]}} -->", "&amp;")),
        (1, Gen.Char['\0', '\u2100'].Select(c => $"{c}")));

    [Fact]
    public void Any_text_is_read_and_written_back_unchanged() => Anything.Array[0, 30].Select(string.Concat).Check(5_000, text =>
    {
        var file = MarkdownReader.Read(text, "f.md");
        file.Documents.ForEach(document => new WholeDocument(new PartEditor(file, document)).Apply(DocumentModel.Of(document)));
        MarkdownSyntax.CodeBlocks(text);

        Assert.Equal(text, file.ToString());
    });

    [Fact]
    public void After_any_edit_every_part_reads_back_as_the_editor_left_it() =>
        Gen.Select(WellFormed.Array[0, 20].Select(string.Concat), Gen.Int[0, 5], Gen.Int[0, 99], Gen.Int[0, 99]).Check(5_000, sample =>
        {
            var (text, action, first, second) = sample;
            var file = MarkdownReader.Read(text, "f.md");
            var editor = new PartEditor(file, file.Documents[0]);
            var parts = editor.Document.WithDescendants().ToList();
            var (part, other) = (parts[first % parts.Count], parts[second % parts.Count]);
            _ = action switch
            {
                0 when part.Kind != PartKind.Chapter => editor.Update(part, new() { Text = second % 4 == 0 ? "" : "new\ntext" }),
                1 when part.Kind != PartKind.Paragraph =>
                    editor.Place(editor.Create(part.Kind + 1, new()), part, second % (part.Children.Count + 1)),
                2 when other.Kind + 1 == part.Kind => editor.Place(part, other, second % 2 == 0 ? 0 : null),
                3 => editor.Update(part, new() { Title = "New", Level = part.Kind == PartKind.Chapter && second % 2 == 0 ? 4 : null }),
                4 => editor.Update(part, new() { Commands = "a --> b" }),
                _ => null,
            };
            if (action == 5 && part != editor.Document)
            {
                editor.Remove(part);
            }

            Assert.Equal(Describe(file), Describe(MarkdownReader.Read(file.ToString(), "f.md")));
        });

    private static List<string> Describe(MarkdownFile file) =>
        [.. file.Parts.Select(part => $"{part.Kind} {part.Title} {part.Heading?.Level} {part.Commands} {part.Body.Text.Trim()}")];
}
