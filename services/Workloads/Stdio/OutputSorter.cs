using System.Buffers;
using System.IO.Pipelines;
using System.Text;

namespace Ploinky.Workloads.Stdio;

/// <summary>Sorts a server's standard output into protocol messages and the other things that servers print there.</summary>
internal static class OutputSorter
{
    /// <summary>A longer line is judged by its start and passed on in pieces, so no line is ever held whole.</summary>
    private const int Lookahead = 64 * 1024;

    /// <param name="connection">Where messages go. The server is held up at its first one until there is somewhere.</param>
    public static async Task RunAsync(Stream output, Task<PipeWriter> connection, Action<string> log)
    {
        var reader = PipeReader.Create(output, new(bufferSize: Lookahead));
        bool? inMessage = null;
        PipeWriter? writer = null;
        ReadResult read;
        do
        {
            read = await reader.ReadAsync();
            var rest = read.Buffer;
            while (NextPiece(rest, mustTake: read.IsCompleted || inMessage is not null) is { } piece)
            {
                var endsLine = piece.Slice(piece.Length - 1).FirstSpan is [(byte)'\n'];
                if (inMessage is null && !(inMessage = IsMessage(piece, endsLine)).Value)
                {
                    log(Encoding.UTF8.GetString(piece).TrimEnd());
                }

                if (inMessage.Value)
                {
                    writer ??= await connection;
                    foreach (var segment in piece)
                    {
                        writer.Write(segment.Span);
                    }
                }

                (rest, inMessage) = (rest.Slice(piece.End), endsLine ? null : inMessage);
            }

            reader.AdvanceTo(rest.Start, rest.End);
        }
        while ((writer is null || !(await writer.FlushAsync()).IsCompleted) && !read.IsCompleted);

        await reader.CompleteAsync();
    }

    private static ReadOnlySequence<byte>? NextPiece(ReadOnlySequence<byte> buffer, bool mustTake) =>
        buffer.PositionOf((byte)'\n') is { } end ? buffer.Slice(0, buffer.GetPosition(1, end))
        : !buffer.IsEmpty && (mustTake || buffer.Length >= Lookahead) ? buffer
        : null;

    private static bool IsMessage(ReadOnlySequence<byte> start, bool isWhole)
    {
        var reader = new SequenceReader<byte>(start);
        reader.AdvancePastAny(" \t\r"u8);
        if (reader.IsNext((byte)'[', advancePast: true))
        {
            reader.AdvancePastAny(" \t\r"u8);
        }

        return reader.IsNext((byte)'{') && (!isWhole || reader.TryReadTo(out ReadOnlySequence<byte> _, "\"jsonrpc\""u8));
    }
}
