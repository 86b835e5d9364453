using System.Runtime.InteropServices;

namespace Ploinky.Core.Disk;

/// <summary>The failures that callers tell apart, with Linux's numbers.</summary>
public enum DiskError
{
    NotPermitted = 1,
    Missing = 2,
    Denied = 13,
    Exists = 17,
    OtherDevice = 18,
    NotDirectory = 20,
    IsDirectory = 21,
    Invalid = 22,
    Full = 28,
    ReadOnly = 30,
    NameTooLong = 36,
    NotEmpty = 39,
    IsLink = 40,
    OverQuota = 122,
}

/// <summary>A failed operation, worded as MCP clients know it from Node: <c>ENOENT: no such file or directory, open '/a'</c>.</summary>
public sealed class DiskException(DiskError error, string operation, string path) : IOException($"{Describe(error)}, {operation} '{path}'")
{
    public DiskError Error { get; } = error;

    /// <summary>Whether a write failed for want of space. On Unix, .NET's own exceptions carry the error's number.</summary>
    public static bool IsFull(Exception failure) =>
        failure is IOException
            && ((failure as DiskException)?.Error ?? (DiskError)failure.HResult) is DiskError.Full or DiskError.OverQuota;

    private static string Describe(DiskError error) => error switch
    {
        DiskError.NotPermitted => "EPERM: operation not permitted",
        DiskError.Missing => "ENOENT: no such file or directory",
        DiskError.Denied => "EACCES: permission denied",
        DiskError.Exists => "EEXIST: file already exists",
        DiskError.OtherDevice => "EXDEV: on another file system",
        DiskError.NotDirectory => "ENOTDIR: not a directory",
        DiskError.IsDirectory => "EISDIR: illegal operation on a directory",
        DiskError.Invalid => "EINVAL: not possible with this kind of file",
        DiskError.Full => "ENOSPC: no space left on device",
        DiskError.ReadOnly => "EROFS: read-only file system",
        DiskError.NameTooLong => "ENAMETOOLONG: name too long",
        DiskError.NotEmpty => "ENOTEMPTY: directory not empty",
        DiskError.IsLink => "ELOOP: a symbolic link is in the way",
        DiskError.OverQuota => "EDQUOT: disk quota exceeded",
        _ => Marshal.GetPInvokeErrorMessage((int)error),
    };
}
