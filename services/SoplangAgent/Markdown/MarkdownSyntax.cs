using System.Text.RegularExpressions;
using Markdig;
using Markdig.Syntax;
using Ploinky.Core;

namespace Ploinky.SoplangAgent.Markdown;

/// <summary>A fenced <c>soplang</c> block. No build runs it.</summary>
/// <param name="Line">Of its opening fence.</param>
internal sealed record CodeBlock(int Index, int Line, string Code);

/// <param name="Title">Where the heading's words stand in the text, as does <paramref name="Whole"/> for all of it.</param>
internal sealed record HeadingSpan(int Level, Range Whole, Range Title, string? Anchor);

/// <summary>What has to be read as CommonMark reads it: headings and fences.</summary>
internal static partial class MarkdownSyntax
{
    private static readonly MarkdownPipeline Pipeline = BlocksOnly();

    /// <summary>Clients see <c>\n</c>, whatever the file's line ends are.</summary>
    public static string Normalize(string text) => MarkerScanner.LineBreak().Replace(text, "\n");

    public static List<CodeBlock> CodeBlocks(string text) => !text.Contains("soplang", StringComparison.OrdinalIgnoreCase)
        ? []
        : [.. Parse(text).Descendants<FencedCodeBlock>()
            .Where(block => "soplang".Equals(block.Info, StringComparison.OrdinalIgnoreCase))
            .Select((block, index) => new CodeBlock(index, block.Line + 1, Normalize(block.Lines.ToString())))];

    public static IEnumerable<HeadingSpan> Headings(string text) =>
        from heading in BundlingParagraphParser.BlocksOf(Parse(text)).OfType<HeadingBlock>()
        let start = text.AsSpan(0, heading.Span.Start).LastIndexOfAny('\r', '\n') + 1
        let end = text.AsSpan(heading.Span.End).IndexOfAny('\r', '\n') is var rest and >= 0 ? heading.Span.End + rest : text.Length
        let parts = (heading.IsSetext ? Underlined() : Hashed()).Match(text, start, end - start)
        where parts.Success
        let title = parts.Groups["title"]
        let anchor = parts.Groups["anchor"]
        select new HeadingSpan(heading.Level, start..end, title.Index..(title.Index + title.Length), anchor.Success ? anchor.Value : null);

    /// <summary>The text under a heading, given by its words or its anchor, up to the next heading of the same or a higher level.</summary>
    public static string? Section(string text, string name)
    {
        var rest = Headings(text).SkipWhile(heading => heading.Anchor != name && Slug(text[heading.Title]) != Slug(name)).ToList();
        return rest is [var found, .. var later]
            ? text[found.Whole.End..(later.Find(heading => heading.Level <= found.Level)?.Whole.Start ?? ^0)].Trim('\n')
            : null;
    }

    private static string Slug(string title) => string.Concat(title.Where(char.IsLetterOrDigit)).ToUpperInvariant();

    public static MarkdownDocument Parse(string text)
    {
        try
        {
            return Markdig.Markdown.Parse(text, Pipeline);
        }
        catch (ArgumentException e)
        {
            throw new PloinkyException("The Markdown is nested too deeply to be read.", e);
        }
    }

    private static MarkdownPipeline BlocksOnly()
    {
        var builder = new MarkdownPipelineBuilder();
        builder.BlockParsers.Replace<Markdig.Parsers.ParagraphBlockParser>(new BundlingParagraphParser());
        builder.InlineParsers.RemoveAll(parser => parser is not Markdig.Parsers.Inlines.LiteralInlineParser);
        return builder.UsePreciseSourceLocation().Build();
    }

    [GeneratedRegex(@"^\s*#+[ \t]*(?<title>.*?)(?:[ \t]*\{#(?<anchor>[^\s}]+)\})?(?:[ \t]+#+)?[ \t]*$", RegexOptions.NonBacktracking)]
    private static partial Regex Hashed();

    [GeneratedRegex(@"^\s*(?<title>(?s:.*?))(?:[ \t]*\{#(?<anchor>[^\s}]+)\})?\s+(?:=+|-+)[ \t]*$", RegexOptions.NonBacktracking)]
    private static partial Regex Underlined();
}
