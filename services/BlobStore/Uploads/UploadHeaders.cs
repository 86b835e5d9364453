using Microsoft.Net.Http.Headers;
using Ploinky.BlobStore.Shelves;

namespace Ploinky.BlobStore.Uploads;

/// <summary>What a client says about the bytes that it sends.</summary>
internal static class UploadHeaders
{
    public static string Mime(IHeaderDictionary headers)
    {
        var mime = First(headers, "X-Mime-Type") ?? First(headers, HeaderNames.ContentType) ?? Blob.UnknownMime;
        return Blob.IsMime(mime)
            ? mime
            : throw new Refusal(StatusCodes.Status400BadRequest, $"'{mime}' is not a media type such as text/plain.");
    }

    /// <summary>The name is only ever a label. It is never part of a path.</summary>
    public static string? Filename(IHeaderDictionary headers)
    {
        var name = (First(headers, "X-File-Name") ?? First(headers, "X-Filename")) is { } encoded
            ? Uri.UnescapeDataString(encoded)
            : FromDisposition(First(headers, HeaderNames.ContentDisposition));
        return name?.Length > Blob.LongestFilename
            ? throw new Refusal(StatusCodes.Status400BadRequest, $"The file name is over the limit of {Blob.LongestFilename} characters.")
            : name;
    }

    private static string? FromDisposition(string? header)
    {
        if (!ContentDispositionHeaderValue.TryParse(header, out var disposition))
        {
            return null;
        }

        var name = disposition.FileNameStar.HasValue
            ? disposition.FileNameStar
            : HeaderUtilities.UnescapeAsQuotedString(disposition.FileName);
        return name.Length > 0 ? name.Value : null;
    }

    private static string? First(IHeaderDictionary headers, string name) =>
        headers[name].FirstOrDefault()?.Trim() is { Length: > 0 } value ? value : null;
}
