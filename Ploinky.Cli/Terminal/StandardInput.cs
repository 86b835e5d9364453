namespace Ploinky.Cli.Terminal;

/// <summary>Standard input as bytes, for handing to another program. On a terminal every key goes through, Ctrl+C included.</summary>
internal sealed class StandardInput : IDisposable
{
    /// <summary>Larger than the terminal settings of Linux and macOS.</summary>
    private const int ModeWords = 32;
    private const short Readable = 1;

    private readonly long[]? _before;

    public StandardInput(bool raw)
    {
        var mode = new long[ModeWords];
        if (raw && Libc.GetTerminalMode(0, mode) == 0)
        {
            _before = [.. mode];
            Libc.MakeRaw(mode);
            _ = Libc.SetTerminalMode(0, 0, mode);
        }
    }

    /// <summary>
    /// Sends each piece, and last an empty one. It never sits in a read, which would swallow the next prompt's first key.
    /// </summary>
    public static Task PumpAsync(Func<ReadOnlyMemory<byte>, Task> send, CancellationToken cancellation) => Task.Run(
        async () =>
        {
            var buffer = new byte[16 * 1024];
            for (nint count = 1; count > 0; cancellation.ThrowIfCancellationRequested())
            {
                var request = new Libc.PollRequest(0, Readable, 0);
                if (Libc.Poll(ref request, 1, milliseconds: 50) > 0)
                {
                    count = Math.Max(0, Libc.Read(0, buffer, buffer.Length));
                    await send(buffer.AsMemory(0, (int)count));
                }
            }
        },
        cancellation);

    public void Dispose() => _ = _before is null ? 0 : Libc.SetTerminalMode(0, 0, _before);
}
