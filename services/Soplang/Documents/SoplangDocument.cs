namespace Ploinky.Soplang.Documents;

/// <summary>
/// A document as the build sees it. It, each chapter and each paragraph has a block of commands; all share one namespace.
/// </summary>
public sealed record SoplangDocument(string Id)
{
    public string Title { get; init; } = Id;

    public string Category { get; init; } = "";

    public string InfoText { get; init; } = "";

    public string Commands { get; init; } = "";

    public IReadOnlyList<Chapter> Chapters { get; init; } = [];

    /// <summary>Blocks added from outside, oldest first. They come after everything else.</summary>
    public IReadOnlyList<string> Inserted { get; init; } = [];

    /// <summary>The variables that hold what a block, run on request, left behind.</summary>
    public IReadOnlyList<string> Results { get; init; } = [];

    public SourceFile? Source { get; init; }

    /// <summary>The line of the file on which the document's commands stand, or 0.</summary>
    public int Line { get; init; }
}

/// <param name="Path">Relative to the root, with forward slashes.</param>
/// <param name="Hash">Tells whether the file still says what this document was made from.</param>
public sealed record SourceFile(string Path, string Hash);

/// <summary>A chapter or a paragraph.</summary>
public abstract record DocumentPart
{
    /// <summary>Left empty, it is filled in when the document is stored.</summary>
    public string Id { get; init; } = "";

    /// <summary>What the source calls this part. A part keeps its <see cref="Id"/> for as long as it keeps its key.</summary>
    public string? Key { get; init; }

    public string Commands { get; init; } = "";

    /// <summary>The line of the file on which the commands stand, or 0.</summary>
    public int Line { get; init; }
}

public sealed record Chapter : DocumentPart
{
    public string Title { get; init; } = "";

    public IReadOnlyList<Paragraph> Paragraphs { get; init; } = [];
}

public sealed record Paragraph : DocumentPart
{
    public string Text { get; init; } = "";
}
