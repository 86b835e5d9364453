using System.Globalization;
using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Disk;
using Ploinky.Core.Files;
using Ploinky.Core.Names;
using Ploinky.Router.Identity;
using Ploinky.Router.Login;

namespace Ploinky.Router.Tokens;

internal static class TokenRoutes
{
    private const int MostDays = 3650;

    public static IEndpointConventionBuilder MapApiTokens(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup("/api/v1beta/tokens").AddEndpointFilter(AnswerFailuresAsync);
        group.MapGet("", (ApiTokens tokens) =>
            Results.Json(new JsonObject { ["tokens"] = new JsonArray([.. tokens.All.Select(Describe)]) }));
        group.MapPost("", CreateAsync);
        group.MapDelete("{name}", (string name, ApiTokens tokens) =>
        {
            tokens.Revoke(name);
            return Results.NoContent();
        });
        return group;
    }

    public static IEndpointConventionBuilder MapAgentToken(this IEndpointRouteBuilder routes) =>
        routes.MapPost("/auth/agent-token", IssueAsync).AddEndpointFilter(AnswerFailuresAsync);

    private static async Task<IResult> CreateAsync(HttpContext context, ApiTokens tokens)
    {
        var body = await SmallBody.ReadAsync(context.Request);
        if (body.Members.Keys.FirstOrDefault(key => key is not ("name" or "groups" or "admin" or "expires_in")) is { } stray)
        {
            throw new PloinkyException($"\"{stray}\" is not part of a token. Give name and, if you like, groups, admin and expires_in.");
        }

        var (token, pass) = tokens.Create(
            body.Required("name").AsText(),
            [.. body["groups"]?.OneOrMany().Select(group => group.AsText()) ?? []],
            body["admin"]?.AsFlag() ?? false,
            body["expires_in"] is { } lifetime ? LifetimeIn(lifetime) : null);
        var reply = Describe(pass);
        reply["token"] = token;
        context.Response.Headers.CacheControl = "no-store";
        return Results.Json(reply, statusCode: StatusCodes.Status201Created);
    }

    /// <summary>OAuth's client credentials grant, as a form or as JSON.</summary>
    private static async Task<IResult> IssueAsync(HttpContext context, AgentTokens tokens, Throttle throttle)
    {
        var body = await SmallBody.ReadAsync(context.Request);
        var (id, secret) = BasicIn(context.Request) ?? (body.Required("client_id").AsText(), body.Required("client_secret").AsText());
        if (throttle.Check(context) is { } wait)
        {
            return wait;
        }

        context.Response.Headers.CacheControl = "no-store";
        if (tokens.Issue(id, secret) is not { } token)
        {
            throttle.Failed(context, secret);
            return Results.Json(
                new JsonObject { ["ok"] = false, ["error"] = "invalid_client" }, statusCode: StatusCodes.Status401Unauthorized);
        }

        return Results.Json(new JsonObject
        {
            ["ok"] = true,
            ["access_token"] = token,
            ["token_type"] = "Bearer",
            ["expires_in"] = (int)AgentTokens.Lifetime.TotalSeconds,
        });
    }

    private static (string, string)? BasicIn(HttpRequest request) =>
        request.Headers.Authorization.ToString().Split(' ') is ["Basic", var encoded] && System.Buffers.Text.Base64.IsValid(encoded)
        && Encoding.UTF8.GetString(Convert.FromBase64String(encoded)).Split(':', 2) is [var id, var secret]
            ? (WebUtility.UrlDecode(id), WebUtility.UrlDecode(secret))
            : null;

    private static TimeSpan LifetimeIn(ConfigNode node) =>
        (node.AsScalar() is [.. var number, 'd'] && int.TryParse(number, CultureInfo.InvariantCulture, out var days)
            && days is > 0 and <= MostDays
            ? TimeSpan.FromDays(days)
            : Duration.Parse(node.AsScalar())) is { Ticks: > 0 } lifetime
            ? lifetime
            : throw node.Error($"must be a time such as 30m, 12h or 90d, not \"{node.Scalar}\".");

    private static JsonObject Describe(Pass pass) => new()
    {
        ["name"] = ApiTokens.NameOf(pass),
        ["groups"] = JsonArray.Create(pass.Caller.Claims.GetProperty("groups")),
        ["admin"] = pass.Caller.IsAdmin,
        ["created_at"] = pass.Created.UtcDateTime,
        ["expires_at"] = pass.Expires?.UtcDateTime,
    };

    private static async ValueTask<object?> AnswerFailuresAsync(EndpointFilterInvocationContext context, EndpointFilterDelegate next)
    {
        try
        {
            return await next(context);
        }
        catch (IOException e) when (DiskException.IsFull(e))
        {
            return Results.Problem($"The disk is full. {e.Message}", statusCode: StatusCodes.Status507InsufficientStorage);
        }
        catch (PloinkyException e)
        {
            return Results.Problem(SmallBody.Explain(e), statusCode: e switch
            {
                UnknownNameException => StatusCodes.Status404NotFound,
                NameTakenException => StatusCodes.Status409Conflict,
                _ => StatusCodes.Status400BadRequest,
            });
        }
    }
}
