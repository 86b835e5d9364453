using System.ComponentModel;
using Ploinky.Core;
using Ploinky.Explorer.Text;

namespace Ploinky.Explorer.Editing;

/// <summary>One replacement. It is matched with line ends ignored, and takes on those of the place where it lands.</summary>
internal sealed record Edit(
    [property: Description("Its first exact match is replaced, or else the first lines that are equal once trimmed.")] string OldText,
    [property: Description("Written literally.")] string NewText)
{
    public string ApplyTo(string text)
    {
        var plain = LineEnds.ToLf(text);
        var (old, replacement) = (LineEnds.Convert(OldText, "\n"), LineEnds.Convert(NewText, "\n"));
        if (LineEnds.Terminator(text) == '\r')
        {
            (old, replacement) = (old.Replace('\r', '\n'), replacement.Replace('\r', '\n'));
        }

        if (plain.IndexOf(old, StringComparison.Ordinal) is >= 0 and var at)
        {
            return Splice(text, at, old.Length, replacement);
        }

        return LooseMatch.Find(plain, old, replacement) is var (start, length, indented)
            ? Splice(text, start, length, indented)
            : throw new PloinkyException($"Could not find exact match for edit:\n{OldText}");
    }

    /// <summary>Replaces a range that was measured with CRLF as one character.</summary>
    private static string Splice(string text, int start, int length, string replacement)
    {
        var from = Advance(text, 0, start);
        return string.Concat(
            text.AsSpan(0, from), LineEnds.Convert(replacement, LineEnds.At(text, from)), text.AsSpan(Advance(text, from, length)));
    }

    private static int Advance(string text, int offset, int count)
    {
        for (; count > 0; count--)
        {
            offset += text[offset] == '\r' && offset + 1 < text.Length && text[offset + 1] == '\n' ? 2 : 1;
        }

        return offset;
    }
}
