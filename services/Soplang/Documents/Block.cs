using Ploinky.Soplang.Syntax;

namespace Ploinky.Soplang.Documents;

/// <summary>One block of commands and the place where it stands.</summary>
/// <param name="Text">What <c>$text</c> means here, if anything.</param>
internal sealed record Block(string Code, Script Script, string? ChapterId = null, string? ParagraphId = null, string? Text = null)
{
    /// <summary>A document's blocks in the order in which they define variables.</summary>
    public static IEnumerable<Block> Of(SoplangDocument document, Func<string, Script> parse)
    {
        yield return new Block(document.Commands, parse(document.Commands), Text: document.InfoText);
        foreach (var chapter in document.Chapters)
        {
            yield return new Block(chapter.Commands, parse(chapter.Commands), chapter.Id);
            foreach (var paragraph in chapter.Paragraphs)
            {
                yield return new Block(paragraph.Commands, parse(paragraph.Commands), chapter.Id, paragraph.Id, paragraph.Text);
            }
        }

        foreach (var code in document.Inserted)
        {
            yield return new Block(code, parse(code));
        }
    }

    /// <summary><c>text</c> and <c>title</c> belong to their block, so each block has its own name for them.</summary>
    public string Qualify(string name) => name is "text" or "title" ? $"{ChapterId ?? "_"}_{ParagraphId ?? "_"}_{name}" : name;
}
