using System.Text;
using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Disk;
using Ploinky.Explorer.Paths;
using Ploinky.Explorer.Text;

namespace Ploinky.Explorer.Writing;

/// <summary>Gives new content the encoding, byte-order mark and line ends of the file that it replaces.</summary>
internal static class Conventions
{
    public static byte[] Apply(string content, Place place, string? namedEncoding, Limit limit)
    {
        var old = ReadStart(place, limit, out var isWhole);
        var encoding = Encodings.Of(old, namedEncoding);
        var oldText = TryDecode(old, encoding, isWhole);
        if (oldText is null && string.IsNullOrWhiteSpace(namedEncoding))
        {
            if (old.Contains((byte)0))
            {
                // What was not text has no conventions to keep.
                return Encodings.Encode(new(content, Encodings.Utf8));
            }

            if (!Ascii.IsValid(content))
            {
                throw new PloinkyException($"{place.Path} is not Unicode text. {Encodings.Advice} Name utf-8 to convert it.");
            }
        }

        // Editors in browsers send LF whatever they were given. Content that has a CR means it.
        var text = content.Contains('\r') ? content : LineEnds.Convert(content, LineEnds.Usual(oldText ?? Encoding.Latin1.GetString(old)));
        return Encodings.Encode(new(text.StartsWith('\uFEFF') && !encoding.Preamble.IsEmpty ? text[1..] : text, encoding));
    }

    private static Span<byte> ReadStart(Place place, Limit limit, out bool isWhole)
    {
        isWhole = true;
        if (place.Find()?.Kind != EntryKind.File)
        {
            return [];
        }

        using var file = place.OpenFile();
        var start = file.Read(new byte[Math.Min(file.Info.Size, Math.Min(limit.Value, Array.MaxLength))], 0);
        isWhole = start.Length == file.Info.Size;
        return start;
    }

    private static string? TryDecode(ReadOnlySpan<byte> bytes, Encoding encoding, bool isWhole)
    {
        try
        {
            var text = new char[encoding.GetMaxCharCount(bytes.Length)];
            return new(text, 0, encoding.GetDecoder().GetChars(bytes, text, flush: isWhole));
        }
        catch (DecoderFallbackException)
        {
            return null;
        }
    }
}
