namespace Ploinky.Router.Access;

/// <summary>Who may use a route. A route with no rule is closed.</summary>
internal enum AccessRule
{
    Anyone,

    /// <summary>As <see cref="Clients"/>, but a link on another site may lead here, because a GET changes nothing.</summary>
    Readers,

    /// <summary>Programs on this machine and the Router's own pages or, outside <c>local</c> mode, holders of a token or login.</summary>
    Clients,

    /// <summary>An admin's token, or an admin's login together with the proof that only <see cref="AdminPages"/> are given.</summary>
    Admin,

    /// <summary>
    /// Ploinky's own pages that act as the admin. An admin's login is enough to open one, so it must hold no data and run no script
    /// of anyone else's. See <see cref="Login.AdminPages"/>.
    /// </summary>
    AdminPages,
    Services,
}

internal static class AccessRules
{
    public static void Allow(this IEndpointConventionBuilder routes, AccessRule rule) => routes.WithMetadata(new AccessMetadata(rule));

    public static bool TakesLinks(this AccessRule? rule) => rule is AccessRule.Anyone or AccessRule.Readers or AccessRule.AdminPages;
}

internal sealed record AccessMetadata(AccessRule Rule);
