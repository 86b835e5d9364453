using Ploinky.Core.Disk;

namespace Ploinky.BlobStore.Shelves;

/// <summary>
/// A folder of blobs: one agent's, or the shared one. A blob exists when a regular file has its id for a name.
/// The sidecar is therefore the first to come and the last to go.
/// </summary>
/// <param name="Url">The shelf's path on the Router.</param>
/// <param name="LocalPath">The folder as an agent sees it.</param>
/// <param name="Former">Where older versions kept these blobs. They can still be fetched and deleted.</param>
internal sealed record Shelf(string Agent, string Path, string Url, string LocalPath, Shelf? Former = null)
{
    public Folder OpenForWriting() => Folder.Open(Path, create: true);

    /// <summary>Makes the draft a blob. When this returns, the bytes, the sidecar and both names are on the disk.</summary>
    public Blob Add(Folder folder, Draft content, string mime, string? filename, string sha256)
    {
        content.Flush();
        var blob = new Blob(BlobId.New(), content.Length, content.Modified, mime, filename, sha256);
        var record = new Sidecar(
            Sidecar.CurrentVersion, blob.Id, Agent, $"{LocalPath}/{blob.Id}", blob.Size, mime, filename, sha256, blob.Modified);
        using var sidecar = folder.CreateDraft();
        sidecar.Write(record.ToBytes());
        try
        {
            sidecar.Publish(blob.Id + Sidecar.Extension);
            content.Publish(blob.Id);
            folder.Flush();
            return blob;
        }
        catch (IOException)
        {
            Remove(folder, blob.Id);
            throw;
        }
    }

    public (Blob Blob, ReadableFile File)? Open(string id)
    {
        using var folder = OpenIfPresent();
        try
        {
            if (folder?.Find(id)?.Kind != EntryKind.File)
            {
                return Former?.Open(id);
            }

            var sidecar = Sidecar.Read(folder, id);
            var file = folder.OpenFile(id);
            return (Blob.Of(id, file.Info, sidecar), file);
        }
        catch (DiskException e) when (e.Error is DiskError.Missing or DiskError.IsLink or DiskError.IsDirectory or DiskError.Invalid)
        {
            // It was deleted or replaced just now.
            return null;
        }
    }

    public bool Delete(string id)
    {
        using var folder = OpenIfPresent();
        if (folder?.Find(id)?.Kind != EntryKind.File)
        {
            return Former?.Delete(id) ?? false;
        }

        var removed = Remove(folder, id);
        folder.Flush();
        return removed;
    }

    /// <summary>One page in the order of ids, which uploads and deletions between pages do not disturb.</summary>
    public (List<Blob> Blobs, string? Next) List(string? after, int limit)
    {
        using var folder = OpenIfPresent();
        if (folder is null)
        {
            return ([], null);
        }

        var ids = folder.List()
            .Where(entry => entry.Kind == EntryKind.File && BlobId.IsValid(entry.Name) && string.CompareOrdinal(entry.Name, after) > 0)
            .Select(entry => entry.Name)
            .Order(StringComparer.Ordinal)
            .Take(limit + 1)
            .ToList();
        var blobs =
            from id in ids.Take(limit)
            let file = folder.Find(id)
            where file is not null
            select Blob.Of(id, file, Sidecar.Read(folder, id));
        return ([.. blobs], ids.Count > limit ? ids[limit - 1] : null);
    }

    /// <summary>Removes what a crash left before <paramref name="cutoff"/>: drafts that had a name, and sidecars with no blob.</summary>
    public void Sweep(DateTimeOffset cutoff)
    {
        using var folder = OpenIfPresent();
        if (folder is null)
        {
            return;
        }

        var names = folder.List().Where(entry => entry.Kind == EntryKind.File).Select(entry => entry.Name).ToHashSet();
        foreach (var name in names.Where(name => (Folder.IsTemporary(name) || IsOrphan(name)) && folder.Find(name)?.Modified < cutoff))
        {
            folder.DeleteFile(name);
        }

        // Agents keep files of their own here, so a name alone does not make one ours.
        bool IsOrphan(string name) =>
            name.EndsWith(Sidecar.Extension, StringComparison.Ordinal)
            && name[..^Sidecar.Extension.Length] is var id && BlobId.IsValid(id) && !names.Contains(id)
            && Sidecar.Read(folder, id) is { Version: not null } sidecar && sidecar.Id == id;
    }

    private static bool Remove(Folder folder, string id)
    {
        var removed = folder.DeleteFile(id);
        if (folder.Find(id + Sidecar.Extension) is { Kind: not EntryKind.Directory })
        {
            folder.DeleteFile(id + Sidecar.Extension);
        }

        return removed;
    }

    private Folder? OpenIfPresent()
    {
        try
        {
            return Folder.Open(Path);
        }
        catch (DiskException e) when (e.Error == DiskError.Missing)
        {
            return null;
        }
    }
}
