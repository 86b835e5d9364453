using Ploinky.Core;

namespace Ploinky.Cedar.Syntax;

/// <summary>Text that is not Cedar. Lines and columns count from 1.</summary>
public sealed class CedarSyntaxException(int line, int column, string cause) : PloinkyException($"line {line}, column {column}: {cause}")
{
    public int Line { get; } = line;

    public int Column { get; } = column;

    internal static CedarSyntaxException At(string source, int position, string cause) =>
        new(source.AsSpan(0, position).Count('\n') + 1, position - source.AsSpan(0, position).LastIndexOf('\n'), cause);
}
