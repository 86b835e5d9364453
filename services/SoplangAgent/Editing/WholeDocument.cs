using Ploinky.Core;
using Ploinky.SoplangAgent.Markdown;

namespace Ploinky.SoplangAgent.Editing;

/// <summary>Makes a document match a model of it, through the same small edits that an editor would make.</summary>
internal sealed class WholeDocument(PartEditor editor)
{
    private readonly Dictionary<string, Part> _existing = editor.Document.WithDescendants().Skip(1).ToDictionary(part => part.Id);
    private readonly HashSet<string> _used = [];

    public Part Apply(DocumentModel model)
    {
        var document = editor.Update(editor.Document, model);
        if (model.Id is [_, ..] id && id != document.Id)
        {
            editor.Mark(document).Set("id", id);
        }

        if (model.Chapters is not null)
        {
            editor.Arrange(document, [.. model.Chapters.Select(ApplyChapter)]);
        }

        return document;
    }

    private Part ApplyChapter(ChapterModel model)
    {
        var chapter = Apply(PartKind.Chapter, model);
        if (model.Paragraphs is not null)
        {
            editor.Arrange(chapter, [.. model.Paragraphs.Select(paragraph => Apply(PartKind.Paragraph, paragraph))]);
        }

        return chapter;
    }

    private Part Apply(PartKind kind, ParagraphModel? model)
    {
        if (model is null || (model.Id is not null && !_used.Add(model.Id)))
        {
            throw new PloinkyException(model is null ? "A chapter or paragraph is null." : $"The id '{model.Id}' is used twice.");
        }

        return model.Id is not null && _existing.TryGetValue(model.Id, out var part) && part.Kind == kind
            ? editor.Update(part, model)
            : editor.Create(kind, model, model.Id);
    }
}
