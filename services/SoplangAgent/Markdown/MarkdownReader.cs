using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Ploinky.SoplangAgent.Markdown;

/// <summary>Cuts a file into parts at its markers. Only markers start chapters; headings do not.</summary>
internal static partial class MarkdownReader
{
    /// <param name="path">Gives the id of a document that has none.</param>
    public static MarkdownFile Read(string text, string path)
    {
        var (found, broken) = MarkerScanner.Scan(text);
        var markers = found.FindAll(marker => marker.Marker.Kind is "document" or "chapter" or "paragraph");
        var top = text[..(markers.FirstOrDefault()?.Start ?? text.Length)];
        var lead = markers is [{ Marker.Kind: "document" }, ..] ? top : FrontMatter().Match(top).Value;
        List<Part> documents = [new Part(PartKind.Document) { Lead = Prose.Of(lead) }];
        var (open, source) = (documents[0], top[lead.Length..]);
        foreach (var (index, (marker, _, end)) in markers.Index())
        {
            if (index > 0 || marker.Kind != "document")
            {
                Fill(open, source, documents[^1], isLast: marker.Kind == "document");
                open = Start(marker.Kind, documents);
            }

            open.Marker = marker;
            source = text[end..(index + 1 < markers.Count ? markers[index + 1].Start : text.Length)];
        }

        Fill(open, source, documents[^1], isLast: true);
        ShareOutSectionMarkers(found, documents);
        documents.ForEach(document => Identify(document, Path.GetFileNameWithoutExtension(path)));
        return new MarkdownFile(documents, broken, MarkerScanner.LineBreak().Match(text) is { Success: true } first ? first.Value : "\n");
    }

    private static void ShareOutSectionMarkers(List<FoundMarker> found, List<Part> documents)
    {
        var current = 0;
        foreach (var (marker, _, _) in found)
        {
            current += documents.ElementAtOrDefault(current + 1)?.Marker == marker ? 1 : 0;
            if (marker.Kind is "toc" or "references")
            {
                documents[current].SectionMarkers.Add(marker);
            }
        }
    }

    private static Part Start(string kind, List<Part> documents)
    {
        var chapters = documents[^1].Children;
        return kind switch
        {
            "document" => Add(documents, PartKind.Document),
            "chapter" => Add(chapters, PartKind.Chapter),
            _ => Add((chapters.LastOrDefault() ?? Add(chapters, PartKind.Chapter)).Children, PartKind.Paragraph),
        };
    }

    private static Part Add(List<Part> parts, PartKind kind)
    {
        parts.Add(new Part(kind));
        return parts[^1];
    }

    /// <summary>Shares out the text between a part's marker and the next.</summary>
    private static void Fill(Part part, string source, Part document, bool isLast)
    {
        if (isLast && References().Match(PlainSpaces(source)) is { Success: true, Index: var references })
        {
            (source, document.References) = (source[..references], source[references..]);
        }

        if (part == document && Contents().Match(PlainSpaces(source)) is { Success: true } contents
            && IsGenerated(contents, source, document))
        {
            (source, document.Contents) = (source[..contents.Index], source[contents.Index..]);
        }

        if (part.Kind != PartKind.Chapter)
        {
            part.Body = Prose.Of(source);
            return;
        }

        part.Heading = ReadHeading(source);
        var rest = Prose.Of(source[(part.Heading?.ToString().Length ?? 0)..]);
        (rest.Text == "" ? part : Add(part.Children, PartKind.Paragraph)).Body = rest;
    }

    /// <summary>A list that the author wrote under that heading is theirs, as is a heading that only ends in those words.</summary>
    private static bool IsGenerated(Match contents, string source, Part document) =>
        contents.ValueSpan[0] == '<'
        || (source.AsSpan(0, contents.Index) is [.., '\r' or '\n']
            && (document.Marker?.Fields["comments"] as JsonObject)?["toc"] is not null);

    private static Heading? ReadHeading(string source)
    {
        var anchor = Anchor().Match(source);
        var rest = source[anchor.Length..];
        var opening = PlainSpaces(OpeningLines().Match(rest).Value);
        if (MarkdownSyntax.Headings(opening).FirstOrDefault() is not { Whole.Start.Value: 0 } span)
        {
            return null;
        }

        var id = anchor.Groups["id"].Success ? anchor.Groups["id"].Value : span.Anchor;
        return new Heading(anchor.Value, rest[..span.Title.Start], rest[span.Title], rest[span.Title.End..span.Whole.End], span.Level, id);
    }

    /// <summary>Pasted text often has no-break spaces, and they should not hide a heading. Positions stay the same.</summary>
    private static string PlainSpaces(string text) => text.Replace('\u00A0', ' ');

    private static void Identify(Part document, string fileName)
    {
        document.Id = document.Marker?["id"]?.Trim() is [_, ..] id ? id : fileName;
        HashSet<string> taken = [document.Id];
        foreach (var (c, chapter) in document.Children.Index())
        {
            chapter.Id = IdOf(chapter, $"#{c + 1}");
            foreach (var (p, paragraph) in chapter.Children.Index())
            {
                paragraph.Id = IdOf(paragraph, $"#{c + 1}.{p + 1}");
            }
        }

        string IdOf(Part part, string position) => part.Marker?["id"] is [not '#', ..] own && taken.Add(own) ? own : position;
    }

    [GeneratedRegex(@"\A---[ \t]*\r?\n(?s:.*?)\n---[ \t]*\r?\n", RegexOptions.NonBacktracking)]
    private static partial Regex FrontMatter();

    [GeneratedRegex("""\A(?:\s*<a (?:id|name)="(?<id>[^"]*)"></a>)?(?:\s*[\r\n])?""")]
    private static partial Regex Anchor();

    [GeneratedRegex(@"\A[^\r\n]*(?:\r?\n|\r)?[^\r\n]*")]
    private static partial Regex OpeningLines();

    [GeneratedRegex(
        """(?:<!--\s*\{"achill?es-ide-toc"[^\r\n]*-->\s*)?## Table of Contents(?:\s+- \[[^\r\n]*)*\s*\z""",
        RegexOptions.NonBacktracking)]
    private static partial Regex Contents();

    [GeneratedRegex(
        """(?:<!--\s*\{"achill?es-ide-references"[^\r\n]*-->\s*|<!-- <achill?es-ide-references> -->\s*)+"""
            + """(?:<a id="references-section"></a>\s*)?## References(?:\s+\d+\. [^\r\n]*)*\s*\z""",
        RegexOptions.NonBacktracking)]
    private static partial Regex References();
}
