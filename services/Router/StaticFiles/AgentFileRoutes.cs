using Microsoft.AspNetCore.StaticFiles;
using Microsoft.Net.Http.Headers;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.StaticFiles;

internal static class AgentFileRoutes
{
    private static readonly FileExtensionContentTypeProvider Types = new();

    /// <summary>Takes every request that no other route does.</summary>
    public static IEndpointConventionBuilder MapAgentFiles(this IEndpointRouteBuilder routes) => routes.MapFallback("/{**path}", Serve);

    private static IResult Serve(HttpContext context, AgentFiles files, WorkloadDirectory directory)
    {
        var request = context.Request;
        var path = request.Path.Value ?? "/";
        if (request.Method is "GET" or "HEAD" && path is "/" or "/index.html" && directory.Current.StaticAgent == "explorer")
        {
            // It has no folder of files: its page is the IDE.
            return Results.Redirect("./explorer/");
        }

        if (request.Method is not ("GET" or "HEAD") || files.Find(path) is not var (file, isIndex))
        {
            return Results.Problem($"Nothing answers {request.Method} {path}.", statusCode: StatusCodes.Status404NotFound);
        }

        if (isIndex && !path.EndsWith('/'))
        {
            // The page's relative links need the slash. The target is relative too, so it cannot name another host.
            return Results.Redirect($"./{Uri.EscapeDataString(Path.GetFileName(path))}/{request.QueryString}");
        }

        context.Response.Headers.XContentTypeOptions = "nosniff";
        context.Response.Headers.CacheControl = "no-cache";
        var type = Types.TryGetContentType(file.Name, out var known) ? known : "application/octet-stream";
        return file.Length == 0 ? Results.Bytes([], type) : Results.File(
            file.FullName,
            type.StartsWith("text/", StringComparison.Ordinal) ? $"{type}; charset=utf-8" : type,
            lastModified: file.LastWriteTimeUtc,
            entityTag: new EntityTagHeaderValue($"\"{file.LastWriteTimeUtc.Ticks:x}-{file.Length:x}\""),
            enableRangeProcessing: true);
    }
}
