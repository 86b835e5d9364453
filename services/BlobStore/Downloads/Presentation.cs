using Ploinky.BlobStore.Shelves;

namespace Ploinky.BlobStore.Downloads;

/// <summary>The headers that tell a browser what a blob is, and keep it from acting as one of the Router's pages.</summary>
internal static class Presentation
{
    public static void Describe(Blob blob, IHeaderDictionary headers)
    {
        headers.ContentType = blob.Mime;
        headers.XContentTypeOptions = "nosniff";
        headers.ContentDisposition = (IsPassive(blob.Mime) ? "inline" : "attachment") + NameParameters(blob.Filename);

        // A sandbox has no scripts and an origin of its own. Browsers' PDF viewers do not start in one, and are isolated already.
        if (blob.Mime != "application/pdf")
        {
            headers.ContentSecurityPolicy = "sandbox";
        }
    }

    private static bool IsPassive(string mime) => mime.Split(';')[0].Trim().ToLowerInvariant() switch
    {
        "text/plain" or "application/json" or "application/pdf" => true,
        var type => type.Split('/')[0] is "image" or "audio" or "video" && !type.Contains("xml", StringComparison.Ordinal),
    };

    /// <summary>The exact name for clients that know RFC 8187, and a plain likeness of it for the others.</summary>
    private static string NameParameters(string? name)
    {
        if (name is null)
        {
            return "";
        }

        var plain = string.Concat(name.Select(c => c is < ' ' or > '~' or '"' or '\\' or '/' or '%' or ';' ? '_' : c));
        return plain == name ? $"; filename=\"{plain}\"" : $"; filename=\"{plain}\"; filename*=UTF-8''{Uri.EscapeDataString(name)}";
    }
}
