using System.Text.Json;
using System.Text.Json.Serialization;
using Ploinky.BlobStore.Shelves;

namespace Ploinky.BlobStore;

/// <summary>A blob as clients are told of it.</summary>
/// <param name="Url">Its path on the Router.</param>
/// <param name="DownloadUrl">The same, with the address that the client used.</param>
/// <param name="LocalPath">Where an agent opens it.</param>
internal sealed record BlobReply(
    string Id,
    string Url,
    string DownloadUrl,
    string LocalPath,
    long Size,
    string Mime,
    string Agent,
    string? Filename,
    string? Sha256,
    DateTimeOffset CreatedAt)
{
    public static BlobReply Of(Blob blob, Shelf shelf, HttpRequest request)
    {
        var url = $"{shelf.Url}/{blob.Id}";
        var scheme = request.Headers["X-Forwarded-Proto"].FirstOrDefault() ?? request.Scheme;
        var host = request.Headers["X-Forwarded-Host"].FirstOrDefault() ?? request.Host.ToUriComponent();
        return new(
            blob.Id, url, $"{scheme}://{host}{url}", $"{shelf.LocalPath}/{blob.Id}",
            blob.Size, blob.Mime, shelf.Agent, blob.Filename, blob.Sha256, blob.Modified);
    }
}

/// <param name="Next">The <c>after</c> of the next page, or null on the last.</param>
internal sealed record BlobPage(IReadOnlyList<BlobReply> Blobs, string? Next);

[JsonSourceGenerationOptions(JsonSerializerDefaults.Web)]
[JsonSerializable(typeof(BlobPage))]
[JsonSerializable(typeof(Sidecar))]
internal sealed partial class BlobJson : JsonSerializerContext;
