using System.Text.Json.Nodes;
using Ploinky.Core.Workloads;
using Ploinky.Router.Access;
using Ploinky.Router.ProxyPorts;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Oidc;

/// <summary>RFC 9728, by which an MCP client that is refused finds out where to get a token.</summary>
internal sealed class ProtectedResources(Providers providers, Site site, PortTable ports, WorkloadDirectory directory)
{
    public const string Path = "/.well-known/oauth-protected-resource";

    /// <summary>The <c>WWW-Authenticate</c> of a 401.</summary>
    public string Challenge(HttpContext context, WorkloadRoute? route)
    {
        var (request, trust) = (context.Request, providers.For(route)?.Trust);
        var path = OwnerOfPort(context) is { } owner && request.Path.StartsWithSegments($"/mcps/{owner}", out var asked)
            ? asked
            : request.Path;
        string?[] parameters =
        [
            request.Headers.Authorization.Count > 0 ? "error=\"invalid_token\"" : null,
            trust is null ? null : $"resource_metadata=\"{OriginOf(context)}{Path}{path.ToUriComponent().TrimEnd('/')}\"",
            trust?.Scopes is { } scopes && scopes.All(c => c is >= ' ' and <= '~' and not ('"' or '\\')) ? $"scope=\"{scopes}\"" : null,
        ];
        return $"Bearer {string.Join(", ", parameters.OfType<string>())}".TrimEnd();
    }

    /// <param name="path">The resource's own.</param>
    public IResult Describe(HttpContext context, string? path)
    {
        var workload = OwnerOfPort(context) ?? (path?.Split('/') is ["mcps" or "mcp" or "apis" or "api", var name, ..] ? name : "");
        if (providers.For(directory.Current.Find(workload))?.Trust is not { } trust)
        {
            return Results.Problem("No identity provider is set for this address.", statusCode: StatusCodes.Status404NotFound);
        }

        var metadata = new JsonObject
        {
            ["resource"] = trust.Resource ?? $"{OriginOf(context)}{new PathString($"/{path}").ToUriComponent()}".TrimEnd('/'),
            ["authorization_servers"] = new JsonArray(trust.Issuer),
            ["bearer_methods_supported"] = new JsonArray("header"),
        };
        if (trust.Scopes is not null)
        {
            metadata["scopes_supported"] = new JsonArray([.. Site.ListIn(trust.Scopes)]);
        }

        return Results.Json(metadata);
    }

    private string? OwnerOfPort(HttpContext context) => ports.TryFind(context.Connection.LocalPort, out var workload) ? workload : null;

    private string OriginOf(HttpContext context) =>
        OwnerOfPort(context) is null ? site.OriginOf(context.Request) : $"http://{context.Request.Host.ToUriComponent()}";
}

internal static class ProtectedResourceRoutes
{
    public static IEndpointConventionBuilder MapProtectedResources(this IEndpointRouteBuilder routes) => routes.MapGet(
        ProtectedResources.Path + "/{**path}",
        (HttpContext context, string? path, ProtectedResources resources) => resources.Describe(context, path));
}
