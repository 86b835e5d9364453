using System.Globalization;

namespace Ploinky.AgentServer.Supervision;

/// <summary>The TCP ports on which given processes listen, from Linux's <c>/proc</c>.</summary>
internal static class ListeningPorts
{
    private const string Listening = "0A";

    public static HashSet<int> Of(IEnumerable<int> processes)
    {
        var sockets = processes.SelectMany(OpenFiles).ToHashSet();

        // The columns that matter are the local address:port in hex (1), the state (3) and the socket's inode (9).
        return
        [
            .. ((string[])["/proc/net/tcp", "/proc/net/tcp6"]).Where(File.Exists).SelectMany(File.ReadLines)
                .Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
                .Where(columns => columns[3] == Listening && sockets.Contains($"socket:[{columns[9]}]"))
                .Select(columns => int.Parse(columns[1].AsSpan(^4), NumberStyles.HexNumber, CultureInfo.InvariantCulture)),
        ];
    }

    private static string?[] OpenFiles(int process)
    {
        try
        {
            return [.. Directory.GetFileSystemEntries($"/proc/{process}/fd").Select(descriptor => new FileInfo(descriptor).LinkTarget)];
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }
}
