namespace Ploinky.Core.Files;

/// <summary>A fault in a file that a person wrote, reported as <c>file:line: cause</c>.</summary>
public sealed class InputException(string file, int? line, string cause)
    : PloinkyException(line is null ? $"{file}: {cause}" : $"{file}:{line}: {cause}")
{
    public string File { get; } = file;

    public int? Line { get; } = line;

    public string Cause { get; } = cause;
}
