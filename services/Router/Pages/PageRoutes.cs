using System.Text.Json.Nodes;
using Ploinky.Core.Names;
using Ploinky.Core.Workspaces;
using Ploinky.Router.Access;
using Ploinky.Router.Login;
using Ploinky.ServiceDefaults.Web;

namespace Ploinky.Router.Pages;

/// <summary>The pages of <c>web/admin</c>. They hold no data: all of that comes from the public API.</summary>
internal static class PageRoutes
{
    /// <summary>The terminal writes its own style sheets.</summary>
    private const string OwnFilesOnly =
        "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; media-src 'self' data:; "
        + "object-src 'none'; frame-src 'none'; base-uri 'none'; form-action 'self'";

    private static readonly WebBundle Bundle = new("admin");

    public static IEndpointConventionBuilder MapAdminPages(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup("");
        foreach (var page in LoginLinks.Pages)
        {
            // A link's token is traded for a login even if there is one, so that it does not stay in the address bar.
            group.MapGet($"/{page}", (HttpContext context) => context.Request.Query.ContainsKey("token")
                ? LoginRoutes.RedirectToLogin(context.Request, mayHoldToken: true)
                : Page(context, page));
        }

        return group;
    }

    public static IEndpointConventionBuilder MapPageAssets(this IEndpointRouteBuilder routes) =>
        routes.MapGet("/dashboard/assets/{name}", (string name) => Bundle.Asset(name));

    public static IEndpointConventionBuilder MapStatusPage(this IEndpointRouteBuilder routes) =>
        routes.MapGet("/status", (HttpContext context) => Page(context, "status"));

    /// <summary>It is shown a password, so it is kept from agents' pages as the admin's are.</summary>
    public static IEndpointConventionBuilder MapGuestPage(this IEndpointRouteBuilder routes) =>
        routes.MapGet(ChatCommand.GuestPath, (HttpContext context) =>
        {
            AdminPages.Isolate(context.Response.Headers);
            return Page(context, "webchat");
        });

    public static IEndpointConventionBuilder MapLoginLinks(this IEndpointRouteBuilder routes) =>
        routes.MapPost("/api/v1beta/links/{page}", (HttpContext context, string page, LoginLinks links, Site site, bool rotate = false) =>
        {
            try
            {
                var url = $"{site.OriginOf(context.Request)}/{page}?token={links.TokenFor(page, rotate)}";
                context.Response.Headers.CacheControl = "no-store";
                return Results.Json(new JsonObject { ["url"] = url });
            }
            catch (Core.PloinkyException e)
            {
                return Results.Problem(e.Message, statusCode: e is UnknownNameException ? 404 : 409);
            }
        });

    private static IResult Page(HttpContext context, string name)
    {
        context.Response.Headers.Append("Content-Security-Policy", OwnFilesOnly);
        return Bundle.Page($"{name}.html");
    }
}
