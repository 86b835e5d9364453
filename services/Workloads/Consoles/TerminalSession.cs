using System.Text;
using System.Text.Json.Nodes;
using Ploinky.Core;
using Ploinky.Core.Processes;

namespace Ploinky.Workloads.Consoles;

/// <summary>A shell. Keys go to it as they are.</summary>
internal sealed class TerminalSession(ConsoleSettings settings) : ConsoleSession(settings)
{
    private const string Launch = """export LANG="${LANG:-C.UTF-8}"; exec "${1:-$(command -v "${SHELL:-bash}" || echo /bin/sh)}" -i""";
    private const int LongestSide = 1000;

    /// <param name="shell">By default the one in SHELL, else bash, else sh.</param>
    public static ExecRequest RequestFor(string? shell, int cols, int rows) =>
        new(Arguments: ["/bin/sh", "-c", Launch, "sh", shell is null ? "" : Shell.CheckInteractive(shell)], Terminal: SizeOf(cols, rows));

    public override JsonObject? Take(PageMessage message)
    {
        if (message.Type == "resize")
        {
            var size = SizeOf(message.Cols, message.Rows);
            Send((program, cancellation) => program.Channel.SendAsync(size, cancellation));
        }
        else if ((message.Data ?? throw new PloinkyException("An input needs \"data\".")) is not "" and var keys)
        {
            Send((program, cancellation) => program.Channel.SendAsync(ExecFrame.Input, Encoding.UTF8.GetBytes(keys), cancellation));
        }

        return null;
    }

    private static TerminalSize SizeOf(int? cols, int? rows) => (cols, rows) is ( > 0 and <= LongestSide, > 0 and <= LongestSide)
        ? new((ushort)cols, (ushort)rows)
        : throw new PloinkyException($"\"cols\" and \"rows\" must be from 1 to {LongestSide}.");
}
