namespace Ploinky.Router.Access;

/// <summary>Who may use a route. A route with no rule is closed.</summary>
internal enum AccessRule
{
    Anyone,

    /// <summary>As <see cref="Clients"/>, but a link on another site may lead here, because a GET changes nothing.</summary>
    Readers,

    /// <summary>Programs on this machine and the Router's own pages or, outside <c>local</c> mode, holders of a token.</summary>
    Clients,
    Admin,
    Services,
}

internal static class AccessRules
{
    public static void Allow(this IEndpointConventionBuilder routes, AccessRule rule) => routes.WithMetadata(new AccessMetadata(rule));
}

internal sealed record AccessMetadata(AccessRule Rule);
