using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text;

namespace Ploinky.Router.Links;

/// <summary>
/// Takes the data of server-sent events out of a buffer as it fills. The framework's parser would buffer an event
/// of any size, where this one lets its caller refuse one that has grown too large.
/// </summary>
internal sealed class EventStreamDecoder
{
    private readonly List<byte[]> _lines = [];
    private long _searched;
    private bool _afterCarriageReturn;
    private string? _type;
    private string? _id;

    /// <summary>Of the event that was read last. Null if it has none, which means <c>message</c>.</summary>
    public string? Type { get; private set; }

    /// <summary>Where to resume the stream.</summary>
    public string? LastId { get; private set; }

    /// <summary>How long the server wants a client to wait before it resumes.</summary>
    public TimeSpan? Retry { get; private set; }

    /// <summary>The data of the event that is not finished yet.</summary>
    public long PendingBytes { get; private set; }

    /// <summary>Consumes whole lines up to the end of the next event that has data.</summary>
    public bool TryRead(ref ReadOnlySequence<byte> buffer, [NotNullWhen(true)] out byte[]? data)
    {
        while (TryReadLine(ref buffer, out var line))
        {
            var reader = new SequenceReader<byte>(line);
            if (reader.IsNext("data:"u8, advancePast: true))
            {
                reader.IsNext((byte)' ', advancePast: true);
                _lines.Add(reader.UnreadSequence.ToArray());
                PendingBytes += reader.Remaining + 1;
            }
            else if (reader.IsNext("event:"u8, advancePast: true))
            {
                _type = Rest(reader);
            }
            else if (reader.IsNext("id:"u8, advancePast: true))
            {
                _id = Rest(reader);
            }
            else if (reader.IsNext("retry:"u8, advancePast: true)
                && int.TryParse(Rest(reader), NumberStyles.None, null, out var milliseconds))
            {
                Retry = TimeSpan.FromMilliseconds(milliseconds);
            }
            else if (line.IsEmpty)
            {
                (Type, LastId, _type) = (_type, _id, null);
                data = _lines is [var only] ? only : [.. _lines.SelectMany(part => part.Prepend((byte)'\n')).Skip(1)];
                _lines.Clear();
                PendingBytes = 0;
                if (data.Length > 0)
                {
                    return true;
                }
            }
        }

        data = null;
        return false;
    }

    private static string Rest(SequenceReader<byte> line) => Encoding.UTF8.GetString(line.UnreadSequence).Trim();

    private bool TryReadLine(ref ReadOnlySequence<byte> buffer, out ReadOnlySequence<byte> line)
    {
        if (_afterCarriageReturn && !buffer.IsEmpty)
        {
            _afterCarriageReturn = false;
            buffer = new SequenceReader<byte>(buffer).IsNext((byte)'\n') ? buffer.Slice(1) : buffer;
        }

        // Resumes where the last search ended, or a long line would be searched again for every packet.
        var reader = new SequenceReader<byte>(buffer.Slice(_searched));
        if (!reader.TryAdvanceToAny("\r\n"u8, advancePastDelimiter: false))
        {
            (line, _searched) = (default, buffer.Length);
            return false;
        }

        (line, _searched) = (buffer.Slice(0, reader.Position), 0);
        _afterCarriageReturn = reader.TryRead(out var end) && end == '\r';
        buffer = buffer.Slice(reader.Position);
        return true;
    }
}
