namespace Ploinky.Explorer.Text;

internal static class LineEnds
{
    /// <summary>The text with LF for every line end. CR alone is one only in a text that has no LF, as old Mac programs wrote.</summary>
    public static string ToLf(string text) =>
        text.Contains('\n') ? text.Replace("\r\n", "\n", StringComparison.Ordinal) : text.Replace('\r', '\n');

    /// <summary>The character that the text's lines end in.</summary>
    public static char Terminator(ReadOnlySpan<char> text) => text.Contains('\n') || !text.Contains('\r') ? '\n' : '\r';

    /// <summary>What ends the line at <paramref name="offset"/> or, if nothing does, the line before it.</summary>
    public static string At(string text, int offset)
    {
        var end = text.IndexOf('\n', offset) is >= 0 and var next ? next : text.LastIndexOf('\n');
        return end > 0 && text[end - 1] == '\r' ? "\r\n" : $"{Terminator(text)}";
    }

    /// <summary>What most of the text's lines end in.</summary>
    public static string Usual(ReadOnlySpan<char> text) => text.Count("\r\n") * 2 > text.Count('\n') ? "\r\n" : $"{Terminator(text)}";

    public static string Convert(string text, string lineEnd) =>
        text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace("\n", lineEnd, StringComparison.Ordinal);
}
