using System.Text;
using Ploinky.Core;
using Ploinky.Core.Files;

namespace Ploinky.Explorer.Text;

/// <summary>Unicode is recognised from the bytes. Any other encoding is never guessed: the caller names it.</summary>
internal static class Encodings
{
    public const string Advice = "Name its encoding in the 'encoding' argument, such as windows-1252 or gbk.";

    public static Encoding Utf8 { get; } = new UTF8Encoding(false, throwOnInvalidBytes: true);

    /// <summary>The encoding of a file that starts with these bytes. Its preamble is the file's byte-order mark, or empty.</summary>
    public static Encoding Of(ReadOnlySpan<byte> start, string? named)
    {
        var detected = TextFile.DetectEncoding(start);
        if (string.IsNullOrWhiteSpace(named))
        {
            return detected;
        }

        var encoding = Named(named.Trim());
        return encoding.CodePage == detected.CodePage && !start.IsEmpty ? detected
            : encoding is UTF8Encoding ? Utf8
            : encoding;
    }

    /// <param name="firstLine">The number of the line that the bytes start on, if that is known.</param>
    public static string Decode(ReadOnlySpan<byte> bytes, Encoding encoding, string path, int? firstLine = 1)
    {
        try
        {
            return encoding.GetString(bytes);
        }
        catch (DecoderFallbackException e)
        {
            var line = firstLine + bytes[..Math.Clamp(e.Index, 0, bytes.Length)].Count(encoding.GetBytes("\n"));
            throw new InputException(path, line, $"The file is not {encoding.WebName.ToUpperInvariant()} text. {Advice}");
        }
    }

    public static TextFile Decode(ReadOnlySpan<byte> bytes, string? named, string path)
    {
        var encoding = Of(bytes, named);
        return new(Decode(bytes[MarkLength(bytes, encoding)..], encoding, path), encoding);
    }

    public static int MarkLength(ReadOnlySpan<byte> start, Encoding encoding) =>
        start.StartsWith(encoding.Preamble) ? encoding.Preamble.Length : 0;

    public static byte[] Encode(TextFile file)
    {
        try
        {
            return file.ToBytes();
        }
        catch (EncoderFallbackException e)
        {
            var character = e.IsUnknownSurrogate() ? $"{e.CharUnknownHigh}{e.CharUnknownLow}" : $"{e.CharUnknown}";
            throw new PloinkyException($"The file is in {file.Encoding.WebName}, which has no '{character}'. Nothing was written.");
        }
    }

    private static Encoding Named(string name)
    {
        try
        {
            var known = name.Equals("utf8", StringComparison.OrdinalIgnoreCase) ? "utf-8" : name;
            var (encoder, decoder) = (EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
            return CodePagesEncodingProvider.Instance.GetEncoding(known, encoder, decoder) ?? Encoding.GetEncoding(known, encoder, decoder);
        }
        catch (Exception e) when (e is ArgumentException or NotSupportedException)
        {
            throw new PloinkyException(
                $"'{name}' is not a known encoding. Use a name such as utf-8, windows-1252, iso-8859-1, gbk or shift_jis.");
        }
    }
}
