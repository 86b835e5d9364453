using Ploinky.Core;
using Ploinky.Soplang;
using Ploinky.Soplang.Documents;

namespace Ploinky.SoplangAgent.Plugins;

/// <summary>The Documents plugin, which edits stored documents and never their files. The order of parameters is its callers'.</summary>
internal static class DocumentMethods
{
    public static Dictionary<string, Method> All() => new()
    {
        ["getAllDocuments"] = Method.Read((w, _) => w.Documents.Select(document => document.Id).ToList()),
        ["getAllDocumentObjects"] = Method.Read((w, _) => w.Documents.Select(DocumentView.Of).ToList()),
        ["getDocument"] = Method.Read((w, p) => DocumentView.Of(Document(w, p))),
        ["dumpDocument"] = Method.Read((w, p) => DocumentView.Of(Document(w, p))),
        ["createDocument"] = Method.Change(CreateDocument),
        ["updateDocument"] = Method.Change(UpdateDocument),
        ["deleteDocument"] = Method.Do((w, p) => w.RemoveDocument(Document(w, p).Id)),

        ["getChapter"] = Method.Read((w, p) => Locate(w, p).Chapter),
        ["getChapterAt"] = Method.Read((w, p) => Document(w, p).Chapters.ElementAtOrDefault(p.Number(1, "position"))),
        ["createChapter"] = Method.Change(CreateChapter),
        ["updateChapter"] = Method.Change((w, p) => EditChapter(w, p, chapter => chapter with
        {
            Title = p.OptionalText(1, "title") ?? chapter.Title,
            Commands = p.OptionalText(3, "commands") ?? chapter.Commands,
        })),
        ["deleteChapter"] = Method.Do((w, p) => EditChapters(w, p, chapters => Without(chapters, p))),
        ["changeChapterOrder"] = Method.Do((w, p) => EditChapters(w, p, chapters => Moved(chapters, p))),

        ["getParagraph"] = Method.Read((w, p) =>
            Find(w.Documents.SelectMany(d => d.Chapters).SelectMany(chapter => chapter.Paragraphs), p.Text(0, "paragraphId"))),
        ["getParagraphAt"] = Method.Read((w, p) =>
            Document(w, p).Chapters.ElementAtOrDefault(p.Number(1, "chapter"))?.Paragraphs.ElementAtOrDefault(p.Number(2, "paragraph"))),
        ["createParagraph"] = Method.Change(CreateParagraph),
        ["updateParagraph"] = Method.Change(UpdateParagraph),
        ["deleteParagraph"] = Method.Do((w, p) => EditChapter(w, p, c => c with { Paragraphs = Without(c.Paragraphs, p) })),
        ["changeParagraphOrder"] = Method.Do((w, p) => EditChapter(w, p, c => c with { Paragraphs = Moved(c.Paragraphs, p) })),
    };

    private static DocumentView CreateDocument(SoplangWorkspace workspace, Parameters p)
    {
        var id = p.Text(0, "docId");
        var document = new SoplangDocument(id) { Category = p.OptionalText(1, "category") ?? "", Title = p.OptionalText(2, "title") ?? id };
        return workspace.FindDocument(id) is null
            ? DocumentView.Of(workspace.SetDocument(document))
            : throw new PloinkyException($"There is a document '{id}' already.");
    }

    /// <summary>New commands replace the document's block and all that was inserted after it.</summary>
    private static DocumentView UpdateDocument(SoplangWorkspace workspace, Parameters p)
    {
        var (document, commands) = (Document(workspace, p), p.OptionalText(5, "commands"));
        if (p.OptionalText(2, "docId") is { } id && id != document.Id)
        {
            throw new PloinkyException($"A document's id cannot change from '{document.Id}' to '{id}'. Create another document.");
        }

        return DocumentView.Of(workspace.SetDocument(document with
        {
            Title = p.OptionalText(1, "title") ?? document.Title,
            Category = p.OptionalText(3, "category") ?? document.Category,
            InfoText = p.OptionalText(4, "infoText") ?? document.InfoText,
            Commands = commands ?? document.Commands,
            Inserted = commands is null ? document.Inserted : [],
        }));
    }

    private static Chapter CreateChapter(SoplangWorkspace workspace, Parameters p)
    {
        var chapter = new Chapter { Title = p.OptionalText(1, "title") ?? "", Commands = p.OptionalText(2, "commands") ?? "" };
        var position = p.OptionalNumber(4, "position");
        return EditChapters(workspace, p, chapters => With(chapters, chapter, position)).Chapters[position is { } at ? at : ^1];
    }

    private static Paragraph CreateParagraph(SoplangWorkspace workspace, Parameters p)
    {
        var paragraph = new Paragraph { Text = p.OptionalText(1, "text") ?? "", Commands = p.OptionalText(2, "commands") ?? "" };
        var position = p.OptionalNumber(4, "position");
        return EditChapter(workspace, p, c => c with { Paragraphs = With(c.Paragraphs, paragraph, position) })
            .Paragraphs[position is { } at ? at : ^1];
    }

    private static Paragraph UpdateParagraph(SoplangWorkspace workspace, Parameters p)
    {
        var old = Find(Locate(workspace, p).Chapter.Paragraphs, p.Text(1, "paragraphId"));
        var updated = old with { Text = p.OptionalText(2, "text") ?? old.Text, Commands = p.OptionalText(3, "commands") ?? old.Commands };
        EditChapter(workspace, p, chapter => chapter with { Paragraphs = Replaced(chapter.Paragraphs, updated) });
        return updated;
    }

    private static SoplangDocument EditChapters(
        SoplangWorkspace workspace, Parameters p, Func<IReadOnlyList<Chapter>, List<Chapter>> edit) =>
        workspace.SetDocument(Document(workspace, p) with { Chapters = edit(Document(workspace, p).Chapters) });

    private static Chapter EditChapter(SoplangWorkspace workspace, Parameters p, Func<Chapter, Chapter> edit)
    {
        var (document, chapter) = Locate(workspace, p);
        return Find(workspace.SetDocument(document with { Chapters = Replaced(document.Chapters, edit(chapter)) }).Chapters, chapter.Id);
    }

    private static SoplangDocument Document(SoplangWorkspace workspace, Parameters p) =>
        workspace.FindDocument(p.Text(0, "docId")) ?? throw new PloinkyException($"There is no document '{p[0]}'.");

    private static (SoplangDocument Document, Chapter Chapter) Locate(SoplangWorkspace workspace, Parameters p)
    {
        var chapter = Find(workspace.Documents.SelectMany(document => document.Chapters), p.Text(0, "chapterId"));
        return (workspace.Documents.First(document => document.Chapters.Contains(chapter)), chapter);
    }

    private static T Find<T>(IEnumerable<T> parts, string id)
        where T : DocumentPart =>
        parts.FirstOrDefault(part => part.Id == id)
            ?? throw new PloinkyException($"There is no {typeof(T).Name.ToLowerInvariant()} '{id}'.");

    private static List<T> Replaced<T>(IReadOnlyList<T> parts, T updated)
        where T : DocumentPart => [.. parts.Select(part => part.Id == updated.Id ? updated : part)];

    private static List<T> Without<T>(IReadOnlyList<T> parts, Parameters p)
        where T : DocumentPart => [.. parts.Except([Find(parts, p.Text(1, "id"))])];

    private static List<T> Moved<T>(IReadOnlyList<T> parts, Parameters p)
        where T : DocumentPart => With(Without(parts, p), Find(parts, p.Text(1, "id")), p.Number(2, "position"));

    private static List<T> With<T>(IReadOnlyList<T> parts, T part, int? position) => position < 0 || position > parts.Count
        ? throw new PloinkyException($"The position must be from 0 to {parts.Count}, not {position}.")
        : [.. parts.Take(position ?? parts.Count), part, .. parts.Skip(position ?? parts.Count)];
}

/// <param name="Commands">The document's own block, then what was inserted.</param>
internal sealed record DocumentView(
    string Id, string DocId, string Title, string Category, string InfoText, string Commands, string? Path, IReadOnlyList<Chapter> Chapters)
{
    public static DocumentView Of(SoplangDocument d)
    {
        var commands = string.Join('\n', d.Inserted.Prepend(d.Commands).Where(code => code != ""));
        return new(d.Id, d.Id, d.Title, d.Category, d.InfoText, commands, d.Source?.Path, d.Chapters);
    }
}
