using System.Diagnostics.CodeAnalysis;
using Microsoft.Net.Http.Headers;
using Ploinky.Core.Disk;

namespace Ploinky.BlobStore.Shelves;

/// <summary>What is known of a stored blob, all of it fit for a header.</summary>
/// <param name="Sha256">Null when the file is no longer the one that was uploaded, or never was uploaded.</param>
internal sealed record Blob(string Id, long Size, DateTimeOffset Modified, string Mime, string? Filename, string? Sha256)
{
    public const string UnknownMime = "application/octet-stream";
    public const int LongestFilename = 1024;

    /// <summary>An agent can rewrite both the file and its sidecar, so the sidecar is believed only as far as it makes sense.</summary>
    public static Blob Of(string id, EntryInfo file, Sidecar? sidecar) => new(
        id,
        file.Size,
        file.Modified,
        IsMime(sidecar?.Mime) ? sidecar.Mime : UnknownMime,
        sidecar?.Filename is { Length: > 0 and <= LongestFilename } name ? name : null,
        sidecar?.Size == file.Size && sidecar.CreatedAt == file.Modified && BlobId.IsHex(sidecar.Sha256, 64) ? sidecar.Sha256 : null);

    public static bool IsMime([NotNullWhen(true)] string? text) =>
        text is { Length: <= 255 } && !text.AsSpan().ContainsAnyExceptInRange(' ', '~') && MediaTypeHeaderValue.TryParse(text, out _);
}
