using System.Text.Json.Nodes;
using Ploinky.Core;
using Ploinky.Core.Network;
using Ploinky.Router.Access;
using Ploinky.Router.Identity;
using Ploinky.Router.Oidc;
using Ploinky.Router.Tokens;

namespace Ploinky.Router.Login;

internal static class LoginRoutes
{
    public const string Path = "/auth/login";

    private const string AccountPath = "/auth/account";

    private static readonly Refusal FromElsewhere = new(StatusCodes.Status403Forbidden, "A page of another site cannot log in or out.");

    public static IEndpointConventionBuilder MapLogin(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup("").AddEndpointFilter(async (context, next) =>
        {
            var http = context.HttpContext;
            AdminPages.Isolate(http.Response.Headers);
            try
            {
                var site = http.RequestServices.GetRequiredService<Site>();
                return HttpMethods.IsPost(http.Request.Method) && !site.IsFromOwnPage(http.Request)
                    ? FromElsewhere
                    : await next(context);
            }
            catch (PloinkyException e)
            {
                return Failed(http, (e as OidcException)?.Refusal ?? new(StatusCodes.Status400BadRequest, SmallBody.Explain(e)), null);
            }
        });
        group.MapGet(Path, BeginAsync);
        group.MapPost(Path, async (HttpContext context, [AsParameters] TokenLogin login) =>
        {
            var body = await SmallBody.ReadAsync(context.Request);
            return login.With(context, body.Required("token").AsScalar(), Safe(body["returnTo"]?.AsText()));
        });
        group.MapGet(ProviderLogin.CallbackPath, FinishAsync);
        group.MapPost("/auth/logout", LogOut);
        group.MapGet("/auth/whoami", (HttpContext context, Logins logins) => Describe(Caller.Of(context), logins.Find(context.Request)));

        // Where the original's clients log in.
        foreach (var page in LoginLinks.Pages)
        {
            group.MapPost($"/{page}/auth", async (HttpContext context, [AsParameters] TokenLogin login) =>
                login.With(context, (await SmallBody.ReadAsync(context.Request)).Required("token").AsScalar(), $"/{page}") switch
                {
                    Refusal { Status: StatusCodes.Status401Unauthorized } wrong => wrong with { Status = StatusCodes.Status403Forbidden },
                    var other => other,
                });
            group.MapGet($"/{page}/whoami", (HttpContext context, Logins logins) =>
                Results.Json(new JsonObject { ["ok"] = (logins.Find(context.Request) ?? Caller.Of(context)).IsAdmin }));
        }

        return group;
    }

    public static IEndpointConventionBuilder MapAccount(this IEndpointRouteBuilder routes) =>
        routes.MapGet(AccountPath, (HttpContext context) => LoginPage.Account(Caller.Of(context)));

    public static string PathFor(string? returnTo) => returnTo is null ? Path : Path + QueryString.Create("returnTo", returnTo);

    /// <param name="mayHoldToken">Whether <c>?token=</c> in the page's address is a login link's, and not the page's own business.</param>
    public static IResult RedirectToLogin(HttpRequest request, bool mayHoldToken)
    {
        var token = mayHoldToken ? (string?)request.Query["token"] : null;
        var query = token is null ? request.QueryString : QueryString.Create(request.Query.Where(parameter => parameter.Key != "token"));
        return Results.Redirect(PathFor(request.Path + query) + (token is null ? "" : $"&token={Uri.EscapeDataString(token)}"));
    }

    private static async Task<IResult> BeginAsync(
        HttpContext context, string? token, string? returnTo, string? with, ProviderLogin provider, [AsParameters] TokenLogin login) =>
        token is not null ? login.With(context, token, Safe(returnTo))
        : provider.IsOffered && with != "token" ? Results.Redirect(await provider.BeginAsync(context, Safe(returnTo)))
        : LoginPage.Form(Safe(returnTo), provider.IsOffered, null);

    private static async Task<IResult> FinishAsync(HttpContext context, ProviderLogin provider, Logins logins)
    {
        var (user, returnTo) = await provider.FinishAsync(context);
        logins.Start(context, user, token: null);
        return Onward(user, Safe(returnTo));
    }

    private static IResult LogOut(HttpContext context, Logins logins)
    {
        logins.End(context);
        return WantsPage(context.Request) ? Results.Redirect($"{Path}?with=token") : Results.Json(new JsonObject { ["ok"] = true });
    }

    /// <summary>Only a path of the Router's own. Browsers read a backslash as a slash, and skip tabs and line ends.</summary>
    private static string? Safe(string? returnTo) =>
        returnTo is "/" or ['/', not ('/' or '\\'), ..] && returnTo.Length <= 2000 && !returnTo.AsSpan().ContainsAnyExceptInRange('!', '~')
            ? returnTo
            : null;

    private static bool WantsPage(HttpRequest request) =>
        HttpMethods.IsGet(request.Method) || request.Headers.Accept.ToString().StartsWith("text/html", StringComparison.Ordinal);

    private static IResult Onward(Caller caller, string? returnTo) => Results.Redirect(returnTo ?? (caller.IsAdmin ? AccountPath : "/"));

    private static IResult Failed(HttpContext context, Refusal refusal, string? returnTo)
    {
        refusal.AddRetryAfter(context.Response);
        return WantsPage(context.Request)
            ? LoginPage.Form(returnTo, context.RequestServices.GetRequiredService<ProviderLogin>().IsOffered, refusal)
            : refusal;
    }

    /// <param name="login">Who the browser has logged in as, which an agent's page cannot act as.</param>
    private static IResult Describe(Caller caller, Caller? login) => Results.Json(new JsonObject
    {
        ["ok"] = caller.Name != Callers.Anonymous || login is not null,
        ["name"] = caller.Name,
        ["admin"] = caller.IsAdmin,
        ["claims"] = JsonObject.Create(caller.Claims),
    });

    private sealed record TokenLogin(OwnTokens Tokens, LoginLinks Links, Throttle Throttle, Logins Logins)
    {
        public IResult With(HttpContext context, string token, string? returnTo)
        {
            token = token.Trim();
            var (caller, refusal) = Links.IsCurrent(Pass.HashOf(token))
                ? Caller.Admin
                : Throttle.Check(context) ?? Tokens.Check(token, context);
            if ((refusal ?? (caller.IsAgent ? Refusal.Unknown("An agent's token is not for logging in.") : null)) is { } why)
            {
                return Failed(context, why, returnTo);
            }

            Logins.Start(context, caller, token);
            return WantsPage(context.Request) ? Onward(caller, returnTo) : Results.Json(new JsonObject { ["ok"] = true });
        }
    }
}
