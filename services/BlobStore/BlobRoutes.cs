using System.Globalization;
using Microsoft.AspNetCore.Http.HttpResults;
using Ploinky.BlobStore.Downloads;
using Ploinky.BlobStore.Shelves;
using Ploinky.BlobStore.Uploads;
using Ploinky.Core.Disk;

namespace Ploinky.BlobStore;

internal static class BlobRoutes
{
    private const int DefaultPage = 100;
    private const int LargestPage = 1000;

    public static void MapBlobs(this IEndpointRouteBuilder routes)
    {
        string[] reads = [HttpMethods.Get, HttpMethods.Head];
        var blobs = routes.MapGroup("/blobs").AddEndpointFilter(ExplainFailuresAsync);
        blobs.MapPost("/{agent?}", UploadAsync);
        blobs.MapMethods("/{agentOrId?}", reads, ListOrDownloadAsync);
        blobs.MapMethods("/{agent}/{id}", reads, DownloadAsync);
        blobs.MapDelete("/{id}", (string id, ShelfFinder shelves) => DeleteAsync(null, id, shelves, default));
        blobs.MapDelete("/{agent}/{id}", DeleteAsync);
    }

    private static async Task<IResult> UploadAsync(string? agent, ShelfFinder shelves, Uploader uploader, HttpContext context)
    {
        var shelf = await shelves.GetAsync(agent, context.RequestAborted);
        var reply = BlobReply.Of(await uploader.ReceiveAsync(context.Request, shelf), shelf, context.Request);
        context.Response.Headers.Location = reply.Url;
        return TypedResults.Json(reply, BlobJson.Default.BlobReply, statusCode: StatusCodes.Status201Created);
    }

    private static async Task<IResult> ListOrDownloadAsync(
        string? agentOrId, string? limit, string? after, ShelfFinder shelves, HttpContext context)
    {
        if (BlobId.IsValid(agentOrId))
        {
            return await DownloadAsync(null, agentOrId, shelves, context.RequestAborted);
        }

        var shelf = await shelves.FindAsync(agentOrId, context.RequestAborted)
            ?? throw new Refusal(
                StatusCodes.Status400BadRequest, $"'{agentOrId}' is neither an enabled agent nor a blob's id. {BlobId.Form}");
        var (blobs, next) = shelf.List(string.IsNullOrEmpty(after) ? null : BlobId.Require(after), PageSize(limit));
        return TypedResults.Json(
            new([.. blobs.Select(blob => BlobReply.Of(blob, shelf, context.Request))], next), BlobJson.Default.BlobPage);
    }

    private static async Task<IResult> DownloadAsync(string? agent, string id, ShelfFinder shelves, CancellationToken cancellation)
    {
        BlobId.Require(id);
        return (await shelves.GetAsync(agent, cancellation)).Open(id) is var (blob, file) ? new Download(blob, file) : NoSuchBlob(id);
    }

    private static async Task<IResult> DeleteAsync(string? agent, string id, ShelfFinder shelves, CancellationToken cancellation)
    {
        BlobId.Require(id);
        return (await shelves.GetAsync(agent, cancellation)).Delete(id) ? TypedResults.NoContent() : NoSuchBlob(id);
    }

    private static int PageSize(string? limit) => limit switch
    {
        null or "" => DefaultPage,
        _ when int.TryParse(limit, CultureInfo.InvariantCulture, out var size) && size is > 0 and <= LargestPage => size,
        _ => throw new Refusal(StatusCodes.Status400BadRequest, $"limit must be a number from 1 to {LargestPage}, not '{limit}'."),
    };

    private static ProblemHttpResult NoSuchBlob(string id) =>
        TypedResults.Problem($"No blob here has the id {id}.", statusCode: StatusCodes.Status404NotFound);

    private static async ValueTask<object?> ExplainFailuresAsync(EndpointFilterInvocationContext context, EndpointFilterDelegate next)
    {
        try
        {
            return await next(context);
        }
        catch (Exception e) when (e is Refusal or IOException or UnauthorizedAccessException)
        {
            var (status, detail) = e switch
            {
                Refusal refusal => (refusal.Status, e.Message),
                BadHttpRequestException bad => (bad.StatusCode, e.Message),
                DiskException { Error: DiskError.IsLink or DiskError.NotDirectory } =>
                    (StatusCodes.Status409Conflict, $"Blobs are kept only in a real folder. Remove what is in its place. {e.Message}"),
                _ when DiskException.IsFull(e) => (StatusCodes.Status507InsufficientStorage, "The disk is full. Nothing was stored."),
                _ => (StatusCodes.Status500InternalServerError, e.Message),
            };
            return TypedResults.Problem(detail, statusCode: status);
        }
    }
}
