using Ploinky.Core.Configuration;
using Ploinky.Core.Network;
using Ploinky.Core.Workspaces;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Access;

/// <summary>
/// The first thing that every request meets: establishes the <see cref="Caller"/> and applies the route's <see cref="AccessRule"/>.
/// </summary>
internal sealed class AccessControl(RequestDelegate next, GatewaySettings gateway, WorkspaceKeys keys, WorkloadDirectory directory)
{
    private const string Bearer = "Bearer ";

    private readonly string _adminToken = keys.AdminToken;
    private readonly string _serviceKey = keys.ServiceKey;

    public Task InvokeAsync(HttpContext context)
    {
        // What comes out of a container is that agent's, even if it has got hold of someone else's key.
        var claimed = Identify(context.Request);
        var caller = context.Features.Get<AgentConnection>()?.Caller ?? claimed;
        context.Features.Set(caller);
        return Refusal(context, caller, context.GetEndpoint()?.Metadata.GetMetadata<AccessMetadata>()?.Rule) is { } refusal
            ? refusal.ExecuteAsync(context)
            : next(context);
    }

    /// <summary>A backend may decode a path again, so a step up is refused however many times it was encoded.</summary>
    private static bool HidesStepUp(string path)
    {
        if (!path.AsSpan().ContainsAny('%', '\\'))
        {
            return false;
        }

        while (Uri.UnescapeDataString(path) is var decoded && decoded != path)
        {
            path = decoded;
        }

        return path.Split('/', '\\').Any(segment => segment is "." or "..");
    }

    private static IResult Unauthorized(HttpContext context)
    {
        context.Response.Headers.WWWAuthenticate = "Bearer";
        return Results.Problem(
            "This route needs the admin token, as 'Authorization: Bearer TOKEN'. It is PLOINKY_TOKEN if you set that, and otherwise in "
            + "the workspace's .ploinky/state/admin.token.",
            statusCode: StatusCodes.Status401Unauthorized);
    }

    private Caller Identify(HttpRequest request)
    {
        if (InternalHeaders.KeyMatches(request.Headers[InternalHeaders.Key].ToString(), _serviceKey))
        {
            return new((string?)request.Headers[InternalHeaders.Caller] ?? Callers.Anonymous, IsService: true);
        }

        var authorization = request.Headers.Authorization.ToString().AsSpan();
        var token = authorization.StartsWith(Bearer, StringComparison.OrdinalIgnoreCase) ? authorization[Bearer.Length..].Trim() : [];
        var isAdmin = InternalHeaders.KeyMatches(token, _adminToken);
        var agent = keys.AgentOf(token);
        if (isAdmin || agent is not null)
        {
            // Removed here, so that no route can pass it on to an agent.
            request.Headers.Authorization = default;
        }

        // An agent's token is good for as long as the agent is enabled.
        return isAdmin ? Caller.Admin
            : agent is not null && directory.Current.Find(agent) is not null ? Caller.Agent(agent)
            : Caller.Anonymous;
    }

    private IResult? Refusal(HttpContext context, Caller caller, AccessRule? rule)
    {
        if (HidesStepUp(context.Request.Path.Value ?? ""))
        {
            return Results.Problem("A path must not hold an encoded '.' or '..'.", statusCode: StatusCodes.Status400BadRequest);
        }

        var local = gateway.Auth == AuthMode.Local;
        if (local && LocalAccess.Fault(context, allowLinks: rule is AccessRule.Readers or AccessRule.Anyone) is { } fault)
        {
            return Results.Problem(fault, statusCode: StatusCodes.Status403Forbidden);
        }

        var isAdmin = caller.IsAdmin;
        return rule switch
        {
            AccessRule.Anyone => null,
            AccessRule.Readers or AccessRule.Clients =>
                local || isAdmin || caller.IsService || caller.IsAgent ? null : Unauthorized(context),
            AccessRule.Admin => isAdmin ? null : Unauthorized(context),
            AccessRule.Services when caller.IsService => null,
            _ => Results.Problem(statusCode: StatusCodes.Status404NotFound),
        };
    }
}
