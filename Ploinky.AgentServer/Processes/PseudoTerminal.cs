using System.Net.Sockets;
using System.Runtime.InteropServices;
using Ploinky.Core;
using Ploinky.Core.Processes;

namespace Ploinky.AgentServer.Processes;

/// <summary>A terminal for one child, made with the C library alone, since a static executable can load no other.</summary>
internal sealed class PseudoTerminal : IStandardStreams
{
    private static readonly byte[] ControlD = [4];

    // A socket can wrap any descriptor, and unlike a file stream it holds no thread while it waits.
    private readonly Socket _master;
    private readonly string _device;

    public PseudoTerminal(TerminalSize size)
    {
        var master = Libc.OpenTerminal(Libc.ReadWrite | Libc.NotControlling | Libc.CloseOnExec);
        if (master < 0 || Libc.GrantTerminal(master) != 0 || Libc.UnlockTerminal(master) != 0)
        {
            throw new PloinkyException($"No terminal could be opened: {Marshal.GetLastPInvokeErrorMessage()}.");
        }

        (_master, _device) = (new(new SafeSocketHandle(master, ownsHandle: true)), Libc.TerminalName(master));
        Resize(size);
    }

    public IEnumerable<(ExecFrame Kind, ReadOutput Read)> Outputs => [(ExecFrame.Output, ReadAsync)];

    public Child Start(Spawner spawner, Launch launch) => spawner.Start(launch with { Terminal = _device });

    public void Resize(TerminalSize size) => Libc.SetWindowSize((int)_master.Handle, size.Cols, size.Rows);

    public async Task WriteAsync(ReadOnlyMemory<byte> input, CancellationToken cancellation) =>
        await _master.SendAsync(input.IsEmpty ? ControlD : input, cancellation);

    public void Dispose() => _master.Dispose();

    private async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellation)
    {
        try
        {
            return await _master.ReceiveAsync(buffer, cancellation);
        }
        catch (SocketException)
        {
            // Linux reports the other side's closing as an error.
            return 0;
        }
    }
}
