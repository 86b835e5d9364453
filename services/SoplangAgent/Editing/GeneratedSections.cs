using System.Text.Json.Nodes;
using Ploinky.SoplangAgent.Markdown;

namespace Ploinky.SoplangAgent.Editing;

/// <summary>
/// The table of contents and the references, written from <c>comments.toc</c> and <c>comments.tor</c> of the document's marker.
/// </summary>
internal static class GeneratedSections
{
    public static Part Refresh(PartEditor editor, bool? contents)
    {
        var document = editor.Document;
        var comments = document.Comments() as JsonObject ?? [];
        var wanted = contents ?? (comments["toc"] is not null || document.Contents != "");
        if (wanted != (comments["toc"] is not null) || document.SectionMarkers.Count > 0)
        {
            // The sections are written without markers of their own, so what those held moves to the document's.
            _ = wanted ? comments.TryAdd("toc", new JsonObject { ["collapsed"] = false }) : comments.Remove("toc");
            editor.Mark(document).Set("comments", comments);
        }

        var entries = document.Children.Select((chapter, i) => $"- [Chapter {i + 1}: {Escape(chapter.Title)}](#{AnchorOf(chapter)})");
        document.Contents = wanted ? string.Join(editor.NewLine, ["## Table of Contents", .. entries, "", ""]) : "";

        var references = ((comments["tor"] as JsonObject)?["references"] as JsonArray ?? []).OfType<JsonObject>().ToList();
        string[] heading = [$"<!-- <{editor.Prefix}references> -->", "<a id=\"references-section\"></a>", "## References"];
        var citations = references.Select((reference, i) => $"{i + 1}. {Cite(reference)}");
        document.References = references.Count > 0 ? string.Join(editor.NewLine, [.. heading, .. citations, ""]) : "";
        (document.Children.LastOrDefault() ?? document).IsPlaced = true;
        return document;
    }

    private static string AnchorOf(Part chapter) => Uri.EscapeDataString(
        chapter.Heading?.AnchorId ?? chapter.Marker?["anchorId"] ?? (chapter.Title ?? "").ToLowerInvariant().Replace(' ', '-'));

    private static string Cite(JsonObject reference)
    {
        string? Field(string name, string format = "{0}") =>
            Escape(reference[name]?.ToString()) is [_, ..] text ? format.Replace("{0}", text, StringComparison.Ordinal) : null;
        string Join(string separator, params string?[] pieces) => string.Join(separator, pieces.Where(piece => piece is [_, ..]));

        var work = reference["type"]?.ToString() == "journal"
            ? Join(". ", Field("title"), Join(", ", Field("journal", "*{0}*"), Field("volume"), Field("pages")))
            : Join(". ", Field("title", "*{0}*"), Field("publisher") ?? Field("website"), Field("location"));
        return Join(" ", Join(". ", Join(" ", Field("authors"), Field("year", "({0})")), work) + ".", Field("url"));
    }

    private static string Escape(string? text) =>
        string.Concat((text ?? "").Trim().Select(c => c is '\\' or '[' or ']' or '*' or '<' ? $"\\{c}" : c is '\r' or '\n' ? " " : $"{c}"));
}
