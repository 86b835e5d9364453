using System.Buffers;
using System.IO.Pipelines;
using System.Threading.Channels;

namespace Ploinky.Workloads.Stdio;

/// <summary>One Router's place at a <see cref="SharedCopy"/>. Its ids are from a range of its own, so no message is rewritten.</summary>
/// <param name="mostWaiting">A Router that is more bytes behind is cut off, and holds up no other.</param>
internal sealed class Seat(long number, long mostWaiting)
{
    /// <summary>This leaves 131,072 seats within the numbers that JavaScript keeps exact.</summary>
    private const int IdBits = 36;

    private readonly Channel<byte[]> _lines = Channel.CreateUnbounded<byte[]>(new() { SingleReader = true });
    private long _waiting;

    public long Number => number;

    /// <summary>Its requests' ids count up from here.</summary>
    public long FirstId => number << IdBits;

    /// <summary>The resources that this Router has subscribed to.</summary>
    public HashSet<string?> Resources { get; } = [];

    public static long NumberOf(long id) => id >> IdBits;

    public void Post(byte[] line) =>
        _ = Interlocked.Add(ref _waiting, line.Length) <= mostWaiting ? _lines.Writer.TryWrite(line) : _lines.Writer.TryComplete();

    public void Close() => _lines.Writer.TryComplete();

    /// <summary>Returns when the seat is closed and all is sent.</summary>
    public async Task SendAsync(Stream router, CancellationToken cancellation)
    {
        var output = PipeWriter.Create(router, new(leaveOpen: true));
        while (await _lines.Reader.WaitToReadAsync(cancellation))
        {
            while (_lines.Reader.TryRead(out var line))
            {
                output.Write(line);
                output.Write("\n"u8);
                Interlocked.Add(ref _waiting, -line.Length);
            }

            await output.FlushAsync(cancellation);
        }
    }
}
