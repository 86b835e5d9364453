using System.Text.Json.Nodes;
using Ploinky.Core.Configuration;
using Ploinky.Router.Identity;
using Ploinky.Router.Login;
using Ploinky.Router.Oidc;
using Ploinky.Router.Tokens;
using Ploinky.ServiceDefaults;

namespace Ploinky.Router.Access;

internal static class AccessSetup
{
    private static readonly string[] ReadableHeaders =
        ["Mcp-Session-Id", "MCP-Protocol-Version", "WWW-Authenticate", "Retry-After", "Location", "ETag", "Content-Range"];

    /// <summary>Reads the settings at once, so that a wrong one stops the Router from starting.</summary>
    public static void AddAccessControl(this WebApplicationBuilder builder)
    {
        var gateway = GatewaySettings.Read(builder.Configuration.Get);
        builder.Services
            .AddCors()
            .AddSingleton(new Site(gateway, builder.Configuration.Get))
            .AddSingleton(OidcSettings.Read(gateway, builder.Configuration.Get))
            .AddSingleton<Signer>().AddSingleton<Throttle>().AddSingleton<KnownCallers>()
            .AddSingleton<ApiTokens>().AddSingleton<AgentTokens>().AddSingleton<OwnTokens>()
            .AddSingleton<Providers>().AddSingleton<ProtectedResources>()
            .AddSingleton<Logins>().AddSingleton<LoginLinks>().AddSingleton<AdminPages>().AddSingleton<ProviderLogin>()
            .AddSingleton<Identities>();
    }

    /// <summary>CORS lets in tokens and never cookies, so a page of another origin has only what it was given.</summary>
    public static void UseAccessControl(this WebApplication app)
    {
        if (app.Services.GetRequiredService<Site>().Guests is [_, ..] guests)
        {
            app.UseCors(cors => cors.WithOrigins([.. guests]).AllowAnyMethod().AllowAnyHeader()
                .WithExposedHeaders(ReadableHeaders).SetPreflightMaxAge(TimeSpan.FromMinutes(10)));
        }

        app.UseMiddleware<AccessControl>();
    }

    /// <summary>Every route of the Router with its rule, for whoever reviews what is open to whom.</summary>
    public static IEndpointConventionBuilder MapAccessList(this IEndpointRouteBuilder routes) => routes.MapGet(
        "/api/v1beta/access",
        (EndpointDataSource endpoints) => Results.Json(new JsonObject
        {
            ["routes"] = new JsonArray([.. endpoints.Endpoints.OfType<RouteEndpoint>().Select(endpoint => new JsonObject
            {
                ["pattern"] = endpoint.RoutePattern.RawText,
                ["methods"] = new JsonArray([.. endpoint.Metadata.GetMetadata<IHttpMethodMetadata>()?.HttpMethods ?? []]),
                ["rule"] = endpoint.Metadata.GetMetadata<AccessMetadata>()?.Rule.ToString(),
            })]),
        }));
}
