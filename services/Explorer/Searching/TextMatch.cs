using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Ploinky.Explorer.Searching;

internal sealed record SearchReport(List<TextMatch> Results, bool Truncated, bool TimedOut);

/// <summary>A match as search_text reports it. <see cref="Length"/> is its whole length, even where <see cref="Match"/> is cut.</summary>
internal sealed record TextMatch(string Path, int Line, int Column, int MatchIndex, string Match, int Length, string Preview, string Id)
{
    private const int PreviewLength = 200;
    private const int LongestMatch = 1000;

    public static TextMatch Of(string path, Hit hit, ReadOnlySpan<char> text)
    {
        var line = text[hit.LineRange];
        var at = hit.Column - 1;

        // The start of the line, unless that would not show the match.
        var from = at + hit.Length <= PreviewLength ? 0 : Math.Max(0, Math.Min(at - (PreviewLength / 4), line.Length - PreviewLength));
        var match = Excerpt(line, at, Math.Min(hit.Length, LongestMatch));
        return new(path, hit.Line, hit.Column, hit.Index, match, hit.Length, Excerpt(line, from, PreviewLength), IdOf(path, hit));
    }

    public static string IdOf(string path, Hit hit)
    {
        var quoted = JsonEncodedText.Encode(path, JavaScriptEncoder.UnsafeRelaxedJsonEscaping);
        return Convert.ToBase64String(Encoding.UTF8.GetBytes($"[\"{quoted}\",{hit.Line},{hit.Column},{hit.Index}]"));
    }

    /// <summary>A part of a line that neither starts nor ends in the middle of a character.</summary>
    private static string Excerpt(ReadOnlySpan<char> line, int start, int length)
    {
        var part = line.Slice(start, Math.Min(length, line.Length - start));
        part = part is [var first, ..] && char.IsLowSurrogate(first) ? part[1..] : part;
        return new(part is [.., var last] && char.IsHighSurrogate(last) ? part[..^1] : part);
    }
}
