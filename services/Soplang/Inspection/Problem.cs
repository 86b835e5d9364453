namespace Ploinky.Soplang.Inspection;

/// <summary>Something wrong in a document, and where.</summary>
/// <param name="Line">Counted from 1 in its block of commands.</param>
/// <param name="IsError">Whether it fails a build.</param>
public sealed record Problem(string Document, int Line, string Cause, bool IsError)
{
    /// <summary>Null for a line that could not be parsed.</summary>
    public string? Variable { get; init; }

    public string? ChapterId { get; init; }

    public string? ParagraphId { get; init; }

    public string? File { get; init; }

    /// <summary>The line of the file on which the block stands.</summary>
    public int? FileLine { get; init; }

    public string Message =>
        $"{(Variable is null ? Document : $"{Document}/{Variable}")}, line {Line}"
        + (File is null ? "" : FileLine is null ? $" ({File})" : $" ({File}:{FileLine})")
        + $": {Cause}";
}
