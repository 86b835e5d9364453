using System.ComponentModel;
using System.Text.Json.Nodes;
using Ploinky.SoplangAgent.Markdown;

namespace Ploinky.SoplangAgent.Editing;

/// <summary>What can be changed in a document, chapter or paragraph. Whatever is left out stays as it is.</summary>
internal record PartChanges
{
    public string? Title { get; init; }

    [Description("A paragraph's Markdown, or a document's preface.")]
    public string? Text { get; init; }

    [Description("SOPLang, one statement a line.")]
    public string? Commands { get; init; }

    [Description("A chapter's heading level, from 1 to 6.")]
    public int? Level { get; init; }

    [Description("What stands above the document's marker, such as front matter.")]
    public string? Lead { get; init; }

    [Description("The marker's other fields, such as infoText, comments or pluginState. Null removes one.")]
    public JsonObject? Fields { get; init; }
}

internal record ParagraphModel : PartChanges
{
    [Description("Leave it out for a new part.")]
    public string? Id { get; init; }

    public int? Line { get; init; }

    public static T Describe<T>(Part part, T model)
        where T : ParagraphModel => model with
        {
            Id = part.Id,
            Line = part.Marker?.Line,
            Title = part.Title,
            Text = part.Kind == PartKind.Chapter ? null : MarkdownSyntax.Normalize(part.Body.Text),
            Commands = part.Commands,
            Level = part.Heading?.Level,
            Lead = part.Lead.Text == "" ? null : MarkdownSyntax.Normalize(part.Lead.Text),
            Fields = OtherFields(part),
        };

    private static JsonObject OtherFields(Part part)
    {
        var fields = new JsonObject(
            from field in part.Marker?.Fields ?? []
            where field.Key is not ("id" or "title" or "commands")
            select KeyValuePair.Create(field.Key, field.Value?.DeepClone()));
        if (part.Comments() is { } comments)
        {
            fields["comments"] = comments;
        }

        return fields;
    }
}

internal sealed record ChapterModel : ParagraphModel
{
    public string? AnchorId { get; init; }

    public IReadOnlyList<ParagraphModel>? Paragraphs { get; init; }

    public static ChapterModel Of(Part chapter) => Describe(chapter, new ChapterModel
    {
        AnchorId = chapter.Heading?.AnchorId ?? chapter.Marker?["anchorId"],
        Paragraphs = [.. chapter.Children.Select(paragraph => Describe(paragraph, new ParagraphModel()))],
    });
}

internal sealed record DocumentModel : ParagraphModel
{
    public IReadOnlyList<ChapterModel>? Chapters { get; init; }

    public static DocumentModel Of(Part document) =>
        Describe(document, new DocumentModel { Chapters = [.. document.Children.Select(ChapterModel.Of)] });
}

/// <param name="Version">Changes with the file's bytes. An edit that names an older one is refused.</param>
/// <param name="DocumentIds">Every document in the file; nearly always one.</param>
internal sealed record FileModel(
    string Path,
    string Version,
    DocumentModel Document,
    IReadOnlyList<string> DocumentIds,
    IReadOnlyList<CodeBlock> Blocks,
    IReadOnlyList<string> Warnings);

/// <param name="Id">The part that was edited or added, as the file now calls it.</param>
internal sealed record EditResult(string Path, string Version, bool Changed, string? Id);
