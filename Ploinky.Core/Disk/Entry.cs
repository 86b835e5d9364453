namespace Ploinky.Core.Disk;

public enum EntryKind
{
    File,
    Directory,
    Link,

    /// <summary>A pipe, a socket or a device.</summary>
    Other,
}

/// <summary>A name in a folder. A link is a link, whatever it points to.</summary>
public readonly record struct Entry(string Name, EntryKind Kind);

public sealed record EntryInfo(
    EntryKind Kind, long Size, UnixFileMode Mode, DateTimeOffset Created, DateTimeOffset Modified, DateTimeOffset Accessed)
{
    internal (uint User, uint Group)? Owner { get; init; }
}
