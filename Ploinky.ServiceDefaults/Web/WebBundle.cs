using System.Collections.Frozen;
using Microsoft.AspNetCore.StaticFiles;

namespace Ploinky.ServiceDefaults.Web;

/// <summary>An app of <c>web/</c>, as the build put it beside the program.</summary>
public sealed class WebBundle
{
    private const string Html = "text/html; charset=utf-8";

    private const string Missing = """
        <!doctype html>
        <html lang="en">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta name="color-scheme" content="light dark">
        <title>This page was not built</title>
        <h1>This page was not built</h1>
        <p>Ploinky was built without Node, which its pages need. Install Node 20.19 or later, with npm, and build it again.
        The command, MCP and the REST API work as they are.</p>
        </html>
        """;

    private static readonly FileExtensionContentTypeProvider Types = new();

    private readonly string _folder;

    // A request only ever picks from this list, so no name can lead out of the folder.
    private readonly FrozenDictionary<string, string> _assets;

    public WebBundle(string app)
    {
        _folder = Path.Join(AppContext.BaseDirectory, "web", app);
        var assets = new DirectoryInfo(Path.Join(_folder, "assets"));
        _assets = (assets.Exists ? assets.GetFiles() : []).ToFrozenDictionary(file => file.Name, file => file.FullName);
    }

    public IResult Page(string file) => Path.Join(_folder, file) is var path && File.Exists(path)
        ? new Cached(Results.File(path, Html), "no-cache")
        : Results.Text(Missing, Html, statusCode: StatusCodes.Status503ServiceUnavailable);

    /// <summary>An asset's name holds a hash of its content, so a browser may keep it for good.</summary>
    public IResult Asset(string name) => _assets.TryGetValue(name, out var path)
        ? new Cached(Results.File(path, Types.TryGetContentType(name, out var type) ? type : null), "max-age=31536000, immutable")
        : Results.Problem("The pages have no such file. Reload the page.", statusCode: StatusCodes.Status404NotFound);

    private sealed record Cached(IResult File, string CacheControl) : IResult
    {
        public Task ExecuteAsync(HttpContext httpContext)
        {
            httpContext.Response.Headers.CacheControl = CacheControl;
            httpContext.Response.Headers.XContentTypeOptions = "nosniff";
            return File.ExecuteAsync(httpContext);
        }
    }
}
