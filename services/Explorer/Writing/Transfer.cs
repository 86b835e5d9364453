using System.Buffers;
using Ploinky.Core.Disk;
using Ploinky.Core.Files;
using Ploinky.Explorer.Paths;

namespace Ploinky.Explorer.Writing;

/// <summary>Copies and moves. The old destination is touched only by the last step, a rename, so a failure leaves it whole.</summary>
internal static class Transfer
{
    private const UnixFileMode OwnerAll = AtomicFile.OwnerOnly | UnixFileMode.UserExecute;

    public static void Move(Place from, EntryKind kind, Place to, bool overwrite, CancellationToken cancellation)
    {
        using var source = from.OpenParent();
        using var target = to.OpenParent();
        try
        {
            Install(source, from.Name, kind, target, to.Name, overwrite);
        }
        catch (DiskException e) when (e.Error == DiskError.OtherDevice)
        {
            Copy(from, kind, to, overwrite, cancellation);
            source.DeleteTree(from.Name);
        }
    }

    public static void Copy(Place from, EntryKind kind, Place to, bool overwrite, CancellationToken cancellation)
    {
        using var source = from.OpenParent();
        using var target = to.OpenParent(create: true);
        var staged = Folder.TemporaryName();
        try
        {
            // A file has no name until it is whole, so it needs no staging and a kill leaves nothing of it.
            if (kind == EntryKind.File && target.Find(to.Name) is var old and not { Kind: EntryKind.Directory })
            {
                CopyFile(source, from.Name, target, to.Name, replace: overwrite && old is not null, cancellation);
                target.Flush();
                return;
            }

            CopyEntry(source, new(from, from.Name, kind), target, staged, cancellation);
            Install(target, staged, kind, target, to.Name, overwrite);
        }
        catch (IOException e) when (DiskException.IsFull(e))
        {
            throw new DiskException(DiskError.Full, "copy", to.Path);
        }
        finally
        {
            target.DeleteTree(staged);
        }
    }

    private static void Install(Folder source, string name, EntryKind kind, Folder target, string newName, bool overwrite)
    {
        var old = overwrite ? target.Find(newName) : null;
        if (old is null || (kind != EntryKind.Directory && old.Kind != EntryKind.Directory))
        {
            source.Move(name, target, newName, replace: old is not null);
        }
        else
        {
            // The old destination takes the source's name, and leaves that at once since deleting it may take long.
            var discarded = Folder.TemporaryName();
            source.Swap(name, target, newName);
            source.Move(name, source, discarded);
            source.DeleteTree(discarded);
        }

        target.Flush();
    }

    private static void CopyEntry(Folder source, Child entry, Folder target, string name, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        switch (entry.Kind)
        {
            case EntryKind.Directory:
                CopyFolder(entry.Place, target, name, cancellation);
                break;
            case EntryKind.Link:
                target.CreateLink(name, source.ReadLink(entry.Name));
                break;
            default:
                CopyFile(source, entry.Name, target, name, replace: false, cancellation);
                break;
        }
    }

    private static void CopyFolder(Place place, Folder target, string name, CancellationToken cancellation)
    {
        using var source = place.OpenFolder();
        target.CreateFolder(name);
        using var copy = target.Enter(name);

        // The owner keeps every right, or a copy of a read-only folder could be neither filled nor cleared away.
        copy.SetMode(place.Stat().Mode | OwnerAll);
        foreach (var child in place.List(cancellation))
        {
            CopyEntry(source, child, copy, child.Name, cancellation);
        }

        copy.Flush();
    }

    private static void CopyFile(Folder source, string name, Folder target, string newName, bool replace, CancellationToken cancellation)
    {
        using var file = source.OpenFile(name);
        using var draft = target.CreateDraft(AtomicFile.OwnerOnly);
        var buffer = ArrayPool<byte>.Shared.Rent(256 * 1024);
        try
        {
            // No further than the size at the start, or a growing log would never end.
            while (draft.Length < file.Info.Size && file.Read(buffer, draft.Length) is { Length: > 0 } chunk)
            {
                cancellation.ThrowIfCancellationRequested();
                draft.Write(chunk);
            }
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }

        draft.Resemble(file.Info);
        draft.Publish(newName, replace);
    }
}
