using Microsoft.AspNetCore.Http.Features;
using Ploinky.Core;
using Ploinky.Explorer.Ide;
using Ploinky.Explorer.Paths;
using Ploinky.Explorer.Text;
using Ploinky.Explorer.Writing;

namespace Ploinky.Explorer.Links;

internal static class LinkRoutes
{
    public const string Route = "/explorer/file";

    private const int ChunkSize = 256 * 1024;

    private static readonly IResult Invalid = Results.Problem(
        "This link has expired, or is not for this method. Ask for a new one.", statusCode: StatusCodes.Status410Gone);

    public static void MapLinks(this IEndpointRouteBuilder routes)
    {
        routes.MapMethods(Route, [HttpMethods.Get, HttpMethods.Head], Download).ExplainFailures();
        routes.MapPut(Route, UploadAsync).ExplainFailures();
    }

    private static IResult Download(string? ticket, Tickets tickets, Roots roots) =>
        tickets.Read(ticket ?? "") is { Permission: Permission.Download } leave ? new ServedFile(roots.Resolve(leave.Path)) : Invalid;

    private static async Task<IResult> UploadAsync(
        string? ticket, HttpContext context, Tickets tickets, Roots roots, PathLocks locks, ChangeFeed changes, ExplorerLimits limits)
    {
        if (tickets.Read(ticket ?? "") is not { Permission: not Permission.Download } leave)
        {
            return Invalid;
        }

        var tooLarge = Results.Problem(limits.Upload.ExceededBy("The file"), statusCode: StatusCodes.Status413PayloadTooLarge);
        if (context.Request.ContentLength > limits.Upload.Value)
        {
            return tooLarge;
        }

        context.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = null;
        var place = roots.ResolveForChange(leave.Path);
        using var folder = place.OpenParent(create: true);
        using var draft = place.DraftIn(folder);
        var chunk = new byte[ChunkSize];
        while (await context.Request.Body.ReadAsync(chunk, context.RequestAborted) is > 0 and var read)
        {
            if (draft.Length + read > limits.Upload.Value)
            {
                return tooLarge;
            }

            draft.Write(chunk.AsSpan(0, read));
        }

        // The slow flush comes first, so that other changes do not queue behind it.
        draft.Flush();
        using var held = await locks.AcquireAsync([place], context.RequestAborted);
        if (leave.Permission == Permission.Create && folder.Find(place.Name) is not null)
        {
            throw new PloinkyException($"Destination {place.Path} already exists.");
        }

        place.Publish(draft, folder);
        changes.Report(place);
        return Results.NoContent();
    }
}
