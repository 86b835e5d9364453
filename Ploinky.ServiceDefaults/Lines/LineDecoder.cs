using System.Buffers;
using System.Diagnostics.CodeAnalysis;

namespace Ploinky.ServiceDefaults.Lines;

/// <summary>Takes lines out of a buffer as it fills. Of a line that is too long it keeps only the two ends.</summary>
public sealed class LineDecoder(long mostBytes)
{
    private const int End = BrokenMessages.EndBytes;

    private byte[]? _start;
    private long _searched;

    public bool TryRead(ref ReadOnlySequence<byte> buffer, [NotNullWhen(true)] out byte[]? line, out bool isCut)
    {
        // Resumes where the last search ended, or a long line would be searched again for every packet.
        var newline = buffer.Slice(_searched).PositionOf((byte)'\n');
        var text = newline is { } at ? buffer.Slice(0, at) : buffer;
        isCut = _start is not null || text.Length > mostBytes;
        if (isCut)
        {
            _start ??= text.Slice(0, Math.Min(text.Length, End)).ToArray();
            text = text.Slice(Math.Max(0, text.Length - End));
        }

        if (newline is null)
        {
            (buffer, _searched, line) = (text, text.Length, null);
            return false;
        }

        line = isCut ? [.. _start!, .. text.ToArray()] : text.ToArray();
        (buffer, _searched, _start) = (buffer.Slice(buffer.GetPosition(1, newline.Value)), 0, null);
        return true;
    }
}
