using Ploinky.Core.Workspaces;
using Ploinky.Explorer.Plugins;
using Ploinky.ServiceDefaults.Web;

namespace Ploinky.Explorer.Ide;

internal static class IdeRoutes
{
    /// <summary>
    /// Documents and tools' replies are shown here, so no text may become a script. A plugin's icon may be on another host.
    /// </summary>
    private const string Policy =
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob: http: https:; media-src 'self' data: blob:; "
        + "object-src 'none'; base-uri 'none'; frame-ancestors 'self'";

    public static void MapIde(this IEndpointRouteBuilder routes)
    {
        var bundle = new WebBundle("ide");
        routes.MapGet("/explorer/", (HttpContext context) => Page(context, bundle));
        routes.MapGet("/explorer/index.html", (HttpContext context) => Page(context, bundle));
        routes.MapGet("/explorer/assets/{name}", (string name) => bundle.Asset(name));

        // Plugins expect these beside the page.
        routes.MapGet(
            "/explorer/assets/icons/{name}",
            (string name, PluginFiles files) => Serve(Installation.BundledRepo, $"utils/icons/{name}", files)).ExplainFailures();
        routes.MapGet("/{agent}/IDE-plugins/{**path}", Serve).ExplainFailures();
    }

    private static IResult Page(HttpContext context, WebBundle bundle)
    {
        context.Response.Headers.ContentSecurityPolicy = Policy;
        return context.Request.Path == "/explorer" ? Results.Redirect("/explorer/") : bundle.Page("index.html");
    }

    private static ServedFile Serve(string agent, string? path, PluginFiles files) => new(files.Find(agent, path ?? ""), mayBeCode: true);
}
