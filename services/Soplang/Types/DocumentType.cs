using Ploinky.Soplang.Commands;
using Ploinky.Soplang.Documents;
using Ploinky.Soplang.Graph;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Types;

/// <summary>A handle on a stored document, with a getter and a setter for each of its texts.</summary>
internal static class DocumentType
{
    private const string Name = "Document";
    private const int MaxIndex = 9_999;

    private static readonly Field[] Fields =
    [
        new("Title", 0, (d, _) => d.Title, (d, _, text) => d with { Title = text }),
        new("InfoText", 0, (d, _) => d.InfoText, (d, _, text) => d with { InfoText = text }),
        new("GlobalCommands", 0, (d, _) => d.Commands, (d, _, text) => d with { Commands = text }),
        OfChapter("ChapterTitle", c => c.Title, (c, text) => c with { Title = text }),
        OfChapter("ChapterCommands", c => c.Commands, (c, text) => c with { Commands = text }),
        OfParagraph("ParagraphText", p => p.Text, (p, text) => p with { Text = text }),
        OfParagraph("ParagraphCommands", p => p.Commands, (p, text) => p with { Commands = text }),
    ];

    public static ObjectType Type { get; } = new(
        Name,
        Create,
        Fields.SelectMany(field => new[] { ($"get{field.Name}", (Method)field.Get), ($"set{field.Name}", field.Set) }).ToDictionary(),
        []);

    private static ObjectValue Create(Call call, ObjectValue? held)
    {
        var id = (held?["docId"] ?? call[1]).ToString();
        _ = call.Runtime.Documents.Find(id) ?? call.Runtime.Documents.Set(new SoplangDocument(id));
        return held ?? ObjectValue.Typed(Name, ("docId", id));
    }

    private static Field OfChapter(string name, Func<Chapter, string> get, Func<Chapter, string, Chapter> set) => new(
        name,
        1,
        (d, at) => d.Chapters.ElementAtOrDefault(at[0]) is { } chapter ? get(chapter) : null,
        (d, at, text) => d with { Chapters = Edit(d.Chapters, at[0], chapter => set(chapter, text)) });

    private static Field OfParagraph(string name, Func<Paragraph, string> get, Func<Paragraph, string, Paragraph> set) => new(
        name,
        2,
        (d, at) => d.Chapters.ElementAtOrDefault(at[0])?.Paragraphs.ElementAtOrDefault(at[1]) is { } paragraph ? get(paragraph) : null,
        (d, at, text) => d with
        {
            Chapters = Edit(d.Chapters, at[0], c => c with { Paragraphs = Edit(c.Paragraphs, at[1], p => set(p, text)) }),
        });

    /// <summary>Changes one item, after adding empty ones to reach it.</summary>
    private static List<T> Edit<T>(IReadOnlyList<T> items, int index, Func<T, T> edit)
        where T : new()
    {
        List<T> edited = [.. items, .. Enumerable.Repeat(new T(), Math.Max(0, index + 1 - items.Count))];
        edited[index] = edit(edited[index]);
        return edited;
    }

    /// <param name="Indexes">How many positions (chapter, paragraph) come before the value.</param>
    private sealed record Field(
        string Name, int Indexes, Func<SoplangDocument, int[], string?> Read, Func<SoplangDocument, int[], string, SoplangDocument> Write)
    {
        public Value Get(Call call, Variable self) => Read(DocumentOf(call, self), Positions(call)) ?? Value.None;

        public Value Set(Call call, Variable self)
        {
            var (document, at, text) = (DocumentOf(call, self), Positions(call), string.Join(' ', call.Arguments.Skip(Indexes)));
            if (at.Any(index => index is < 0 or > MaxIndex))
            {
                throw new NoValueException($"'set{Name}' counts chapters and paragraphs from 0 to {MaxIndex}.");
            }

            if (Read(document, at) != text)
            {
                call.Runtime.Documents.Set(Write(document, at, text));
                call.Runtime.Evaluator.NoteWrite();
            }

            return Name == "Title" ? text : Value.None;
        }

        private static SoplangDocument DocumentOf(Call call, Variable self) =>
            self.Value["docId"].ToString() is var id && call.Runtime.Documents.Find(id) is { } stored
                ? stored.Content
                : new SoplangDocument(id);

        private int[] Positions(Call call) => [.. Enumerable.Range(0, Indexes).Select(argument => call.Index(argument) ?? -1)];
    }
}
