using System.Runtime.InteropServices;

namespace Ploinky.AgentServer.Processes;

internal static unsafe partial class Libc
{
    public const int NoSuchFile = 2;
    public const int NotAProgram = 8;
    public const int NoChildren = 10;

    public const short SpawnSetProcessGroup = 0x02;
    public const short SpawnResetSignals = 0x04;
    public const short SpawnSetSignalMask = 0x08;

    /// <summary>Larger than the opaque spawn and signal structures of glibc, musl and macOS.</summary>
    public const int OpaqueWords = 64;

    public const int ReadWrite = 2;

    public static readonly int Sigchld = OperatingSystem.IsLinux() ? 17 : 20;
    public static readonly short SpawnSetSession = OperatingSystem.IsLinux() ? (short)0x80 : (short)0x400;
    public static readonly int NotControlling = OperatingSystem.IsLinux() ? 0x100 : 0x20000;
    public static readonly int CloseOnExec = OperatingSystem.IsLinux() ? 0x80000 : 0x1000000;

    private static readonly nuint SetWindowSizeRequest = OperatingSystem.IsLinux() ? 0x5414 : 0x80087467;

    public static string TerminalName(int master)
    {
        const int Room = 128;
        var name = stackalloc byte[Room];
        NameTerminal(master, name, Room);
        return Marshal.PtrToStringUTF8((nint)name)!;
    }

    public static void SetWindowSize(int master, ushort columns, ushort rows)
    {
        // ioctl takes variable arguments, which Apple's arm64 reads from the stack, so the size is passed there as well.
        var size = stackalloc ushort[] { rows, columns, 0, 0 };
        Control(master, SetWindowSizeRequest, size, 0, 0, 0, 0, 0, size);
    }

    [LibraryImport("libc", EntryPoint = "posix_openpt", SetLastError = true)]
    public static partial int OpenTerminal(int flags);

    [LibraryImport("libc", EntryPoint = "grantpt", SetLastError = true)]
    public static partial int GrantTerminal(int master);

    [LibraryImport("libc", EntryPoint = "unlockpt", SetLastError = true)]
    public static partial int UnlockTerminal(int master);

    [LibraryImport("libc", EntryPoint = "posix_spawn_file_actions_addopen", StringMarshalling = StringMarshalling.Utf8)]
    public static partial void AddOpen(long* actions, int descriptor, string path, int flags, int mode);

    [LibraryImport("libc", EntryPoint = "posix_spawnp", StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Spawn(out int id, string file, long* actions, long* attributes, string?[] arguments, string?[] environment);

    [LibraryImport("libc", EntryPoint = "posix_spawn_file_actions_init")]
    public static partial void InitActions(long* actions);

    [LibraryImport("libc", EntryPoint = "posix_spawn_file_actions_destroy")]
    public static partial void DestroyActions(long* actions);

    [LibraryImport("libc", EntryPoint = "posix_spawn_file_actions_adddup2")]
    public static partial void AddDuplicate(long* actions, int descriptor, int asDescriptor);

    [LibraryImport("libc", EntryPoint = "posix_spawn_file_actions_addchdir_np", StringMarshalling = StringMarshalling.Utf8)]
    public static partial void AddChangeDirectory(long* actions, string path);

    [LibraryImport("libc", EntryPoint = "posix_spawnattr_init")]
    public static partial void InitAttributes(long* attributes);

    [LibraryImport("libc", EntryPoint = "posix_spawnattr_setflags")]
    public static partial void SetFlags(long* attributes, short flags);

    [LibraryImport("libc", EntryPoint = "posix_spawnattr_setsigdefault")]
    public static partial void SetDefaultSignals(long* attributes, long* signals);

    [LibraryImport("libc", EntryPoint = "sigaddset")]
    public static partial void AddSignal(long* signals, int signal);

    [LibraryImport("libc", EntryPoint = "signal")]
    public static partial nint SetSignalHandler(int signal, nint handler);

    [LibraryImport("libc", EntryPoint = "waitpid", SetLastError = true)]
    public static partial int WaitForChild(int id, out int status, int options);

    [LibraryImport("libc", EntryPoint = "ptsname_r")]
    private static partial void NameTerminal(int master, byte* name, nuint room);

    [LibraryImport("libc", EntryPoint = "ioctl")]
    private static partial void Control(
        int descriptor, nuint request, void* inRegister, nint r3, nint r4, nint r5, nint r6, nint r7, void* onStack);
}
