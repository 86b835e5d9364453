using System.Runtime.InteropServices;

namespace Ploinky.Cli.Terminal;

/// <summary>What .NET has no call for: sessions, signals to other processes, and a terminal's raw mode.</summary>
internal static partial class Libc
{
    public const int Sigkill = 9;
    public const int Sigterm = 15;

    [LibraryImport("libc", EntryPoint = "setsid")]
    public static partial int StartSession();

    [LibraryImport("libc", EntryPoint = "kill")]
    public static partial int Signal(int id, int signal);

    [LibraryImport("libc", EntryPoint = "tcgetattr")]
    public static partial int GetTerminalMode(int descriptor, [Out] long[] mode);

    [LibraryImport("libc", EntryPoint = "tcsetattr")]
    public static partial int SetTerminalMode(int descriptor, int when, [In] long[] mode);

    [LibraryImport("libc", EntryPoint = "cfmakeraw")]
    public static partial void MakeRaw([In, Out] long[] mode);

    [LibraryImport("libc", EntryPoint = "poll")]
    public static partial int Poll(ref PollRequest request, nuint count, int milliseconds);

    [LibraryImport("libc", EntryPoint = "read")]
    public static partial nint Read(int descriptor, [Out] byte[] buffer, nint count);

    [StructLayout(LayoutKind.Sequential)]
    public record struct PollRequest(int Descriptor, short Events, short ReturnedEvents);
}
