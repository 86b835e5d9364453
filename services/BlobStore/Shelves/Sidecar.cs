using System.Text.Json;
using Ploinky.Core.Disk;
using Ploinky.Core.Files;

namespace Ploinky.BlobStore.Shelves;

/// <summary>The file <c>ID.json</c> beside a blob. Those that the original Ploinky wrote have no version and no hash.</summary>
/// <param name="CreatedAt">The blob's time of change when it was stored, which tells whether the hash still holds.</param>
internal sealed record Sidecar(
    int? Version,
    string? Id,
    string? Agent,
    string? LocalPath,
    long? Size,
    string? Mime,
    string? Filename,
    string? Sha256,
    DateTimeOffset? CreatedAt)
{
    public const int CurrentVersion = 1;
    public const string Extension = ".json";

    private const int LargestFile = 64 * 1024;

    /// <summary>Null for one that is missing or unusable.</summary>
    public static Sidecar? Read(Folder folder, string id)
    {
        try
        {
            if (folder.Find(id + Extension) is not { Kind: EntryKind.File, Size: <= LargestFile } info)
            {
                return null;
            }

            using var file = folder.OpenFile(id + Extension);
            return JsonSerializer.Deserialize(TextFile.Decode(file.Read(new byte[info.Size], 0), file.Path).Text, BlobJson.Default.Sidecar);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or InputException or JsonException)
        {
            return null;
        }
    }

    public byte[] ToBytes() => JsonSerializer.SerializeToUtf8Bytes(this, BlobJson.Default.Sidecar);
}
