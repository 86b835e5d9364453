using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Ploinky.Core.Disk;

/// <summary>Linux's calls that work relative to an open folder, which .NET does not offer.</summary>
internal static partial class Libc
{
    public const int WriteOnly = 0x1;
    public const int CreateNew = 0x40 | 0x80;
    public const int NoTerminal = 0x100;
    public const int NonBlocking = 0x800;
    public const int CloseOnExec = 0x80000;
    public const int PathOnly = 0x200000;

    public const int AtNoFollow = 0x100;
    public const int AtRemoveFolder = 0x200;
    public const int AtFollow = 0x400;
    public const int AtEmptyPath = 0x1000;

    public const uint RenameNoReplace = 1;
    public const uint RenameExchange = 2;

    /// <summary>The basic fields of <see cref="Status"/>, and the time of birth.</summary>
    public const uint StatusFields = 0xFFF;

    private const string Library = "libc";

    private static readonly bool HasArmFlags = RuntimeInformation.ProcessArchitecture is Architecture.Arm64 or Architecture.Ppc64le;

    public static int FolderOnly => HasArmFlags ? 0x4000 : 0x10000;

    public static int NoFollow => HasArmFlags ? 0x8000 : 0x20000;

    public static int Unnamed => 0x400000 | FolderOnly;

    public static DiskError LastError => (DiskError)Marshal.GetLastPInvokeError();

    [LibraryImport(Library, EntryPoint = "open", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int Open(string path, int flags, int mode);

    [LibraryImport(Library, EntryPoint = "openat", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int OpenAt(SafeFileHandle folder, string name, int flags, int mode);

    [LibraryImport(Library, EntryPoint = "statx", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int StatusAt(SafeFileHandle folder, string name, int flags, uint fields, out Status status);

    [LibraryImport(Library, EntryPoint = "mkdirat", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int MakeFolderAt(SafeFileHandle folder, string name, int mode);

    [LibraryImport(Library, EntryPoint = "unlinkat", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int UnlinkAt(SafeFileHandle folder, string name, int flags);

    [LibraryImport(Library, EntryPoint = "renameat2", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int RenameAt(SafeFileHandle folder, string name, SafeFileHandle newFolder, string newName, uint flags);

    [LibraryImport(Library, EntryPoint = "linkat", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int LinkAt(SafeFileHandle folder, string name, SafeFileHandle newFolder, string newName, int flags);

    [LibraryImport(Library, EntryPoint = "symlinkat", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial int SymbolicLinkAt(string target, SafeFileHandle folder, string name);

    [LibraryImport(Library, EntryPoint = "readlinkat", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    public static partial nint ReadLinkAt(SafeFileHandle folder, string name, Span<byte> target, nint size);

    [LibraryImport(Library, EntryPoint = "fchown")]
    public static partial int SetOwner(SafeFileHandle file, uint user, uint group);

    [LibraryImport(Library, EntryPoint = "getdents64", SetLastError = true)]
    public static partial nint ReadEntries(SafeFileHandle folder, Span<byte> entries, nint size);

    /// <summary><c>struct statx</c>, which is the same on every processor.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 256)]
    public readonly struct Status
    {
        [FieldOffset(0)] private readonly uint _fields;
        [FieldOffset(20)] private readonly uint _user;
        [FieldOffset(24)] private readonly uint _group;
        [FieldOffset(28)] private readonly ushort _mode;
        [FieldOffset(40)] private readonly long _size;
        [FieldOffset(64)] private readonly Timestamp _accessed;
        [FieldOffset(80)] private readonly Timestamp _born;
        [FieldOffset(112)] private readonly Timestamp _modified;

        /// <summary>The top four bits of a mode, which are also a folder entry's type.</summary>
        public static EntryKind KindOf(int type) => type switch
        {
            8 => EntryKind.File,
            4 => EntryKind.Directory,
            10 => EntryKind.Link,
            _ => EntryKind.Other,
        };

        public EntryInfo ToInfo()
        {
            var created = (_fields & 0x800) == 0 ? _modified : _born;
            return new(KindOf(_mode >> 12), _size, (UnixFileMode)(_mode & 0xFFF), created.Time, _modified.Time, _accessed.Time)
            {
                Owner = (_user, _group),
            };
        }
    }

    private readonly record struct Timestamp(long Seconds, uint Nanoseconds)
    {
        // A file's owner can give it a time outside the years 1 to 9999.
        public DateTimeOffset Time =>
            DateTimeOffset.FromUnixTimeSeconds(Math.Clamp(Seconds, -62_135_596_800, 253_402_300_798)).AddTicks(Nanoseconds / 100);
    }
}
