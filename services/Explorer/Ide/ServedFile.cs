using Microsoft.AspNetCore.StaticFiles;
using Microsoft.Net.Http.Headers;
using Ploinky.Core.Disk;
using Ploinky.Explorer.Paths;

namespace Ploinky.Explorer.Ide;

/// <summary>A file of the workspace for a browser, with ranges and conditions. Opened as a page, it has no scripts and no login.</summary>
/// <param name="mayBeCode">Whether it may be loaded as a script or a style sheet, as only a plugin's files may.</param>
internal sealed class ServedFile(Place place, bool mayBeCode = false) : IResult
{
    private const string Bytes = "application/octet-stream";

    private static readonly FileExtensionContentTypeProvider Types = new() { Mappings = { [".flac"] = "audio/flac" } };

    // Opened here, where a failure can still become the reply.
    private readonly ReadableFile _file = place.OpenFile();

    public async Task ExecuteAsync(HttpContext httpContext)
    {
        using var file = _file;
        var type = Types.TryGetContentType(place.Name, out var known) && (mayBeCode || IsMedia(known)) ? known : Bytes;
        var disposition = new ContentDispositionHeaderValue(type == Bytes ? "attachment" : "inline");
        disposition.SetHttpFileName(place.Name);

        var headers = httpContext.Response.Headers;
        (headers.XContentTypeOptions, headers.CacheControl) = ("nosniff", "private, no-cache");
        headers.ContentDisposition = disposition.ToString();

        // Browsers' PDF viewers do not start in a sandbox, and are isolated already.
        if (type != "application/pdf")
        {
            headers.ContentSecurityPolicy = "sandbox";
        }

        var tag = new EntityTagHeaderValue($"\"{file.Info.Modified.UtcTicks:x}-{file.Info.Size:x}\"");
        await Results.Stream(file.AsStream(), type, lastModified: file.Info.Modified, entityTag: tag, enableRangeProcessing: true)
            .ExecuteAsync(httpContext);
    }

    private static bool IsMedia(string type) => type == "application/pdf" || type.Split('/')[0] is "image" or "audio" or "video";
}
