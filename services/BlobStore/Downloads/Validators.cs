using Microsoft.AspNetCore.Http.Headers;
using Microsoft.Net.Http.Headers;
using Ploinky.BlobStore.Shelves;

namespace Ploinky.BlobStore.Downloads;

/// <summary>A blob's tag and date, and the conditions on them in the order of RFC 9110, section 13.2.2.</summary>
internal sealed class Validators(Blob blob)
{
    public EntityTagHeaderValue Tag { get; } = new($"\"{blob.Sha256 ?? $"{blob.Size:x}-{blob.Modified.UtcTicks:x}"}\"");

    public DateTimeOffset Modified { get; } = DateTimeOffset.FromUnixTimeSeconds(blob.Modified.ToUnixTimeSeconds());

    /// <summary>The status that answers the request in place of the blob, if any.</summary>
    public int? Verdict(RequestHeaders request)
    {
        if (request.Headers.IfMatch.Count > 0 ? !Matches(request.IfMatch, strong: true) : Modified > request.IfUnmodifiedSince)
        {
            return StatusCodes.Status412PreconditionFailed;
        }

        var cached = request.Headers.IfNoneMatch.Count > 0
            ? Matches(request.IfNoneMatch, strong: false)
            : Modified <= request.IfModifiedSince;
        return cached ? StatusCodes.Status304NotModified : null;
    }

    public bool AllowsRange(RequestHeaders request) =>
        request.Headers.IfRange.Count == 0
            || (request.IfRange is { } known && (Tag.Compare(known.EntityTag, true) || known.LastModified == Modified));

    private bool Matches(IList<EntityTagHeaderValue> tags, bool strong) =>
        tags.Any(tag => tag.Equals(EntityTagHeaderValue.Any) || Tag.Compare(tag, strong));
}
