using System.Text.Json.Nodes;
using Ploinky.Core;
using Ploinky.Core.Network;
using Ploinky.Core.Workspaces;
using Ploinky.Router.Access;
using Ploinky.Router.Identity;
using Ploinky.Router.Login;
using Ploinky.Router.Proxy;

namespace Ploinky.Router.Pages;

/// <summary>
/// Lets those who know the password of <c>ploinky webchat PASSWORD COMMAND</c> chat with that command. They get a ticket that their page
/// keeps in memory. A cookie would be sent by agents' pages too.
/// </summary>
internal static class ChatGuests
{
    private static readonly Refusal NoTicket = Refusal.Unknown("This chat needs its password, which may have changed.");

    public static IEndpointConventionBuilder MapChatGuests(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup("").AddEndpointFilter(ExplainFailuresAsync);
        group.MapPost($"{ChatCommand.GuestPath}/ticket", IssueAsync);

        var ticketed = group.MapGroup("")
            .AddEndpointFilter((context, next) => HasTicket(context.HttpContext) ? next(context) : new(NoTicket));
        ticketed.MapService(ChatCommand.GuestChatsPath, Services.Workloads);
        var toBlobStore = routes.ForwarderTo(Services.BlobStore);
        ticketed.MapPost($"{ChatCommand.GuestPath}/blobs", (HttpContext context, Upstream upstream) =>
        {
            context.Request.Path = "/blobs";
            return toBlobStore(context, upstream);
        });
        return group;
    }

    private static async Task<IResult> IssueAsync(HttpContext context, Workspace workspace, Throttle throttle, Signer signer)
    {
        var password = (await SmallBody.ReadAsync(context.Request)).Required("password").AsScalar();
        if (throttle.Check(context) is { } wait)
        {
            return wait;
        }

        if (ChatCommand.Read(workspace) is not { } chat || !chat.OpensWith(password))
        {
            throttle.Failed(context, password);
            return Refusal.Unknown("That is not this chat's password.");
        }

        context.Response.Headers.CacheControl = "no-store";
        return Results.Json(new JsonObject { ["ticket"] = TicketFor(chat, signer) });
    }

    private static bool HasTicket(HttpContext context) =>
        context.RequestServices.GetRequiredService<Site>().IsFromOwnPage(context.Request)
        && ChatCommand.Read(context.RequestServices.GetRequiredService<Workspace>()) is { } chat
        && InternalHeaders.KeyMatches(
            context.Request.Query["ticket"].ToString(), TicketFor(chat, context.RequestServices.GetRequiredService<Signer>()));

    private static string TicketFor(ChatCommand chat, Signer signer) => signer.Sign("chat guest", chat.PasswordHash);

    /// <summary>A stranger is not shown the path of a damaged file.</summary>
    private static async ValueTask<object?> ExplainFailuresAsync(EndpointFilterInvocationContext context, EndpointFilterDelegate next)
    {
        try
        {
            return await next(context);
        }
        catch (PloinkyException e)
        {
            return e is Core.Files.InputException input && Path.IsPathRooted(input.File)
                ? new Refusal(StatusCodes.Status503ServiceUnavailable, "The chat's settings are damaged. 'ploinky webchat' says how.")
                : new(StatusCodes.Status400BadRequest, SmallBody.Explain(e));
        }
    }
}
