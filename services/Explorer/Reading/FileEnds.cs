using System.Text;
using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Disk;
using Ploinky.Explorer.Text;

namespace Ploinky.Explorer.Reading;

/// <summary>
/// The first or last lines of a file. Their extent is found in the bytes and decoded in one piece, so no character is split.
/// </summary>
internal sealed class FileEnds
{
    // A multiple of every encoding's unit, so that no line end straddles two chunks.
    private const int ChunkSize = 16 * 1024;

    private readonly byte[] _chunk = new byte[ChunkSize];
    private readonly ReadableFile _file;
    private readonly Limit _limit;
    private readonly Encoding _encoding;
    private readonly byte[] _lineEnd;
    private readonly bool _endsInCr;
    private readonly long _start;

    public FileEnds(ReadableFile file, string? encoding, Limit limit)
    {
        (_file, _limit) = (file, limit);
        var first = file.Read(_chunk, 0);
        _encoding = Encodings.Of(first, encoding);
        _start = Encodings.MarkLength(first, _encoding);

        // The last unit is left out, since it may be the first half of a CRLF.
        var (lf, cr) = (_encoding.GetBytes("\n"), _encoding.GetBytes("\r"));
        _endsInCr = first.IndexOf(lf) < 0 && first[..Math.Max(0, first.Length - cr.Length)].IndexOf(cr) >= 0;
        _lineEnd = _endsInCr ? cr : lf;
    }

    private long Size => _file.Info.Size;

    private int Unit => _lineEnd.Length;

    public string Head(int lines)
    {
        for (var offset = _start; offset < Size; offset += ChunkSize)
        {
            CheckLength(offset - _start);
            var chunk = _file.Read(_chunk, offset);
            for (var at = 0; at < chunk.Length; at += Unit)
            {
                if (chunk[at..].StartsWith(_lineEnd) && --lines == 0)
                {
                    return Lines(_start, offset + at + Unit);
                }
            }
        }

        return Lines(_start, Size);
    }

    public string Tail(int lines)
    {
        // The search starts before the last unit: a line end there closes the last line and does not begin another.
        for (var end = Size - ((Size - _start) % Unit) - Unit; end > _start; end -= ChunkSize)
        {
            CheckLength(Size - end);
            var offset = Math.Max(_start, end - ChunkSize);
            var chunk = _file.Read(_chunk.AsSpan(0, (int)(end - offset)), offset);
            for (var at = chunk.Length - Unit; at >= 0; at -= Unit)
            {
                if (chunk[at..].StartsWith(_lineEnd) && --lines == 0)
                {
                    return Lines(offset + at + Unit, Size);
                }
            }
        }

        return Lines(_start, Size);
    }

    private string Lines(long from, long to)
    {
        CheckLength(to - from);
        var bytes = _file.Read(new byte[Math.Max(0, to - from)], from);
        var text = Encodings.Decode(bytes, _encoding, _file.Path, firstLine: from == _start ? 1 : null)
            .Replace(_endsInCr ? "\r" : "\r\n", "\n", StringComparison.Ordinal);
        return text.EndsWith('\n') ? text[..^1] : text;
    }

    private void CheckLength(long bytes)
    {
        if (bytes > Math.Min(_limit.Value, Array.MaxLength))
        {
            throw new PloinkyException(_limit.ExceededBy("The length of those lines"));
        }
    }
}
