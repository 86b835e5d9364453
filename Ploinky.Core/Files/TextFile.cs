using System.Text;
using Ploinky.Core.Configuration;

namespace Ploinky.Core.Files;

/// <summary>The one reader of files that people edit. It remembers the encoding, so that a change can be saved the same way.</summary>
/// <param name="Text">The content without a byte-order mark. Line ends are as in the file.</param>
/// <param name="Encoding">The file's encoding. Its preamble is the byte-order mark if the file had one, and empty otherwise.</param>
public sealed record TextFile(string Text, Encoding Encoding)
{
    private static readonly Encoding Utf8 = new UTF8Encoding(false, throwOnInvalidBytes: true);
    private static readonly Encoding Utf16LittleEndian = new UnicodeEncoding(false, false, throwOnInvalidBytes: true);
    private static readonly Encoding Utf16BigEndian = new UnicodeEncoding(true, false, throwOnInvalidBytes: true);

    // UTF-32 comes first: its little-endian mark begins with UTF-16's.
    private static readonly Encoding[] Marked =
    [
        new UTF32Encoding(false, true, throwOnInvalidCharacters: true),
        new UTF32Encoding(true, true, throwOnInvalidCharacters: true),
        new UTF8Encoding(true, throwOnInvalidBytes: true),
        new UnicodeEncoding(false, true, throwOnInvalidBytes: true),
        new UnicodeEncoding(true, true, throwOnInvalidBytes: true),
    ];

    /// <exception cref="InputException">The file is missing, unreadable, too large or not Unicode text.</exception>
    public static TextFile Read(string path, Limit limit)
    {
        try
        {
            return new FileInfo(RealPath.Of(path)).Length > limit.Value
                ? throw new InputException(path, null, limit.ExceededBy("The file"))
                : Decode(File.ReadAllBytes(path), path);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            var missing = e is FileNotFoundException or DirectoryNotFoundException;
            throw new InputException(path, null, missing ? "The file does not exist." : e.Message);
        }
    }

    public static TextFile Decode(ReadOnlySpan<byte> bytes, string path)
    {
        var encoding = DetectEncoding(bytes);
        var content = bytes[encoding.Preamble.Length..];
        try
        {
            return new(encoding.GetString(content), encoding);
        }
        catch (DecoderFallbackException e)
        {
            var before = Encoding.GetEncoding(encoding.CodePage).GetString(content[..Math.Clamp(e.Index, 0, content.Length)]);
            var line = before.ReplaceLineEndings("\n").Count('\n') + 1;
            throw new InputException(path, line, $"This line is not valid {encoding.WebName.ToUpperInvariant()}. Save the file as UTF-8.");
        }
    }

    /// <summary>The encoding that the bytes mark or, for unmarked UTF-16, show. Anything else is taken for UTF-8.</summary>
    public static Encoding DetectEncoding(ReadOnlySpan<byte> bytes)
    {
        foreach (var encoding in Marked)
        {
            if (bytes.StartsWith(encoding.Preamble))
            {
                return encoding;
            }
        }

        return bytes switch
        {
            [not 0, 0] or [not 0, 0, not 0, 0, ..] => Utf16LittleEndian,
            [0, not 0] or [0, not 0, 0, not 0, ..] => Utf16BigEndian,
            _ => Utf8,
        };
    }

    /// <summary>The text for a parser: LF line ends, and none of the stray marks that editors leave at either end.</summary>
    public string Normalized() =>
        Text.TrimStart('\uFEFF').TrimEnd('\u001A', '\0').Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');

    public byte[] ToBytes() => [.. Encoding.Preamble, .. Encoding.GetBytes(Text)];
}
