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

    public static readonly int Sigchld = OperatingSystem.IsLinux() ? 17 : 20;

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
}
