using Ploinky.Core;
using Ploinky.Core.Files;
using Ploinky.Soplang.Documents;
using Ploinky.SoplangAgent.Files;
using Ploinky.SoplangAgent.Markdown;

namespace Ploinky.SoplangAgent.Sync;

/// <summary>What the build takes from one file: the markers' commands, and none of the prose.</summary>
/// <param name="Documents">Null if the file is broken, so that what it last defined should stay.</param>
/// <param name="Notes">Markers that were ignored in a file that works without them.</param>
internal sealed record ParsedFile(string Version, List<SoplangDocument>? Documents, List<string> Warnings, List<string> Notes)
{
    /// <summary>The code of its fenced blocks.</summary>
    public List<string> Blocks { get; init; } = [];

    public static ParsedFile Of(MarkdownSource source)
    {
        try
        {
            var file = source.Parse();
            var marked = file.Documents.FindAll(document => document.WithDescendants().Any(part => part.Marker is not null));
            var broken = file.Broken.ToLookup(
                marker => marked.Count == 0 || marker.Kind == "document", marker => marker.Describe(source.Path));
            var origin = new SourceFile(source.Path, source.Version);

            // Without its marker a document would go by another id, and lose the state of its objects.
            var lostItsHead = broken[true].Any() && marked.All(document => document.Marker is null);
            return new ParsedFile(
                source.Version, lostItsHead ? null : marked.ConvertAll(d => ToDocument(d, origin)), [.. broken[true]], [.. broken[false]])
            {
                Blocks = MarkdownSyntax.CodeBlocks(source.Text.Text).ConvertAll(block => block.Code),
            };
        }
        catch (PloinkyException e)
        {
            return Unreadable(source.Version, e as InputException ?? new InputException(source.Path, null, e.Message));
        }
    }

    public static ParsedFile Unreadable(string version, InputException failure) =>
        new(version, null, [$"Failed to process {failure.Message}"], []);

    private static SoplangDocument ToDocument(Part document, SourceFile source) => new(document.Id)
    {
        Title = document.Marker?["title"] is [_, ..] title ? title : document.Id,
        InfoText = document.Marker?["infoText"] ?? "",
        Commands = document.Commands,
        Source = source,
        Line = document.Marker?.Line ?? 0,
        Chapters = [.. document.Children.Select(ToChapter)],
    };

    private static Chapter ToChapter(Part chapter, int index) => new()
    {
        Key = chapter.Id,
        Title = chapter.Marker?["title"] is [_, ..] title ? title : $"Chapter {index + 1}",
        Commands = chapter.Commands,
        Line = chapter.Marker?.Line ?? 0,
        Paragraphs =
        [
            .. from paragraph in chapter.Children
               where paragraph.Marker is not null
               select new Paragraph
               {
                   Key = paragraph.Id,
                   Text = paragraph.Marker!["text"] ?? "",
                   Commands = paragraph.Commands,
                   Line = paragraph.Marker.Line,
               },
        ],
    };
}
