using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Disk;
using Ploinky.Core.Files;
using Ploinky.Explorer.Paths;

namespace Ploinky.Explorer.Text;

/// <summary>Files read or replaced in one piece.</summary>
internal static class WholeFile
{
    public static Memory<byte> ReadBytes(this Place place, Limit limit)
    {
        using var file = place.OpenFile();
        if (file.Info.Size > Math.Min(limit.Value, Array.MaxLength))
        {
            throw new PloinkyException(limit.ExceededBy($"{place.Path}, with {file.Info.Size:N0} bytes,"));
        }

        var bytes = GC.AllocateUninitializedArray<byte>((int)file.Info.Size);
        return bytes.AsMemory(0, file.Read(bytes, 0).Length);
    }

    public static TextFile ReadText(this Place place, Limit limit, string? encoding = null) =>
        Encodings.Decode(place.ReadBytes(limit).Span, encoding, place.Path);

    /// <summary>Text that will be written back, which is safe only if the unchanged text gives the same bytes again.</summary>
    public static TextFile ReadTextForChange(this Place place, Limit limit, string? encoding = null)
    {
        var bytes = place.ReadBytes(limit).Span;
        var file = Encodings.Decode(bytes, encoding, place.Path);
        return bytes.SequenceEqual(Encodings.Encode(file))
            ? file
            : throw new PloinkyException(
                $"Saving {place.Path} as {file.Encoding.WebName} would alter bytes outside the change. Nothing was written.");
    }

    /// <summary>Creates or replaces the file in one step, keeping its mode and owner. It is on the disk when this returns.</summary>
    public static void Write(this Place place, ReadOnlySpan<byte> content, bool createParents = false)
    {
        using var folder = place.OpenParent(createParents);
        using var draft = place.DraftIn(folder);
        try
        {
            draft.Write(content);
        }
        catch (IOException e) when (DiskException.IsFull(e))
        {
            throw new DiskException(DiskError.Full, "write", place.Path);
        }

        place.Publish(draft, folder);
    }

    /// <summary>Starts the file's next content in its own folder.</summary>
    public static Draft DraftIn(this Place place, Folder folder) => folder.Find(place.Name) switch
    {
        null => folder.CreateDraft(),
        { Kind: EntryKind.File } => folder.CreateDraft(AtomicFile.OwnerOnly),
        var other => throw new DiskException(
            other.Kind == EntryKind.Directory ? DiskError.IsDirectory : DiskError.Invalid, "open", place.Path),
    };

    public static void Publish(this Place place, Draft draft, Folder folder)
    {
        if (folder.Find(place.Name) is { Kind: EntryKind.File } old)
        {
            draft.Resemble(old);
        }

        draft.Publish(place.Name, replace: true);
        folder.Flush();
    }
}
