using Microsoft.Net.Http.Headers;
using Ploinky.BlobStore.Shelves;
using Ploinky.Core.Disk;

namespace Ploinky.BlobStore.Downloads;

/// <summary>Answers GET or HEAD with a blob, a range of it, or what the request's conditions call for. It closes the file.</summary>
internal sealed class Download(Blob blob, ReadableFile file) : IResult
{
    private const int ChunkSize = 256 * 1024;

    public async Task ExecuteAsync(HttpContext context)
    {
        using (file)
        {
            if (WriteHeaders(context.Request, context.Response) is { } part && HttpMethods.IsGet(context.Request.Method))
            {
                await SendAsync(context, part);
            }
        }
    }

    /// <summary>Returns the part that the headers promise, if any.</summary>
    private ByteRange? WriteHeaders(HttpRequest request, HttpResponse response)
    {
        var validators = new Validators(blob);
        var conditions = request.GetTypedHeaders();
        response.Headers.ETag = validators.Tag.ToString();
        response.Headers.LastModified = HeaderUtilities.FormatDate(validators.Modified);
        response.Headers.CacheControl = "private, no-cache";
        response.Headers.AcceptRanges = "bytes";
        if (validators.Verdict(conditions) is { } status)
        {
            response.StatusCode = status;
            return null;
        }

        var ranged = HttpMethods.IsGet(request.Method) && validators.AllowsRange(conditions);
        var range = ranged ? ByteRange.Select(request.Headers.Range.ToString(), blob.Size) : null;
        if (range is { Length: 0 })
        {
            response.StatusCode = StatusCodes.Status416RangeNotSatisfiable;
            response.Headers.ContentRange = new ContentRangeHeaderValue(blob.Size).ToString();
            return null;
        }

        if (range is var (start, length))
        {
            response.StatusCode = StatusCodes.Status206PartialContent;
            response.Headers.ContentRange = new ContentRangeHeaderValue(start, start + length - 1, blob.Size).ToString();
        }

        Presentation.Describe(blob, response.Headers);
        response.ContentLength = range?.Length ?? blob.Size;
        return range ?? new(0, blob.Size);
    }

    private async Task SendAsync(HttpContext context, ByteRange part)
    {
        // Once the headers are out, the file is read straight into the connection's buffer.
        await context.Response.StartAsync();
        var body = context.Response.BodyWriter;
        for (long sent = 0; sent < part.Length && !context.RequestAborted.IsCancellationRequested;)
        {
            var wanted = (int)Math.Min(ChunkSize, part.Length - sent);
            if (file.Read(body.GetSpan(wanted)[..wanted], part.Start + sent).Length < wanted)
            {
                // The file has shrunk. Only a broken connection tells the client that it has less than was promised.
                context.Abort();
                return;
            }

            body.Advance(wanted);
            sent += wanted;
            await body.FlushAsync();
        }
    }
}
