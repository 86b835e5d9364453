namespace Ploinky.Explorer.Editing;

/// <summary>Finds lines that a caller quoted with the wrong white space, and indents their replacement as the file does.</summary>
internal static class LooseMatch
{
    public static (int Start, int Length, string Replacement)? Find(string text, string old, string replacement)
    {
        // A final line break in the quotation closes its last line. It does not ask for a blank line after it.
        var closed = old.EndsWith('\n');
        var quoted = (closed ? old[..^1] : old).Split('\n');
        var lines = text.Split('\n');
        var first = Array.ConvertAll(lines, Trim).AsSpan().IndexOf(Array.ConvertAll(quoted, Trim));
        if (first < 0 || string.IsNullOrWhiteSpace(old))
        {
            return null;
        }

        var found = lines[first..(first + quoted.Length)];
        var start = lines.Take(first).Sum(line => line.Length + 1);
        var length = Math.Min(found.Sum(line => line.Length + 1) - (closed ? 0 : 1), text.Length - start);
        return (start, length, string.Join('\n', replacement.Split('\n').Select((line, index) => Reindent(line, index, quoted, found))));
    }

    /// <summary>Swaps the quotation's indent for the file's, going by the quoted line that is indented most like this one.</summary>
    private static string Reindent(string line, int index, string[] quoted, string[] found)
    {
        if (string.IsNullOrWhiteSpace(line))
        {
            return line;
        }

        var indent = IndentOf(line);
        var model = Enumerable.Range(0, quoted.Length)
            .Where(i => !string.IsNullOrWhiteSpace(quoted[i]) && indent.StartsWith(IndentOf(quoted[i]), StringComparison.Ordinal))
            .OrderByDescending(i => IndentOf(quoted[i]).Length)
            .ThenBy(i => Math.Abs(i - index))
            .FirstOrDefault(-1);
        return model < 0
            ? IndentOf(found.First(other => !string.IsNullOrWhiteSpace(other))) + line[indent.Length..]
            : IndentOf(found[model]) + line[IndentOf(quoted[model]).Length..];
    }

    private static string Trim(string line) => line.Trim();

    private static string IndentOf(string line) => line[..^line.AsSpan().TrimStart().Length];
}
