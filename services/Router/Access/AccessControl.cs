using Ploinky.Core.Configuration;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;
using Ploinky.Router.Identity;
using Ploinky.Router.Login;
using Ploinky.Router.Oidc;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Access;

/// <summary>
/// The first thing that every request meets: establishes the <see cref="Caller"/> and applies the route's <see cref="AccessRule"/>.
/// </summary>
internal sealed class AccessControl(
    RequestDelegate next,
    GatewaySettings gateway,
    Site site,
    Identities identities,
    AdminPages adminPages,
    ProtectedResources resources,
    ServerLogins servers,
    WorkloadDirectory directory)
{
    private static readonly Refusal Nothing = new(StatusCodes.Status404NotFound, "Nothing answers here.");

    private static readonly Refusal NoToken = Refusal.Unknown(
        "This route needs a login, or a token as 'Authorization: Bearer TOKEN'. The admin token is PLOINKY_TOKEN if you set that, and "
        + "otherwise in the workspace's .ploinky/state/admin.token.");

    private static readonly Refusal NotAdmin = new(StatusCodes.Status403Forbidden, "Only an admin may use this route.");

    private readonly bool _isLocal = gateway.Auth == AuthMode.Local;

    public Task InvokeAsync(HttpContext context)
    {
        var rule = context.GetEndpoint()?.Metadata.GetMetadata<AccessMetadata>()?.Rule;
        var route = context.GetRouteValue("workload") is string name ? directory.Current.Find(name) : null;
        if (Unfit(context, rule) is { } unfit)
        {
            return unfit.ExecuteAsync(context);
        }

        var identifying = identities.IdentifyAsync(context, rule, route);
        return identifying.IsCompletedSuccessfully ? Admit(context, rule, route, identifying.Result) : AdmitLaterAsync();

        async Task AdmitLaterAsync() => await Admit(context, rule, route, await identifying);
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

    /// <summary>What is refused whoever asks.</summary>
    private Refusal? Unfit(HttpContext context, AccessRule? rule) =>
        HidesStepUp(context.Request.Path.Value ?? "") ? new(StatusCodes.Status400BadRequest, "A path must not hold an encoded '.' or '..'.")
        : (_isLocal ? LocalAccess.Fault(context, site, rule.TakesLinks()) : null) is { } fault ? new(StatusCodes.Status403Forbidden, fault)
        : AdminPages.Threat(context.Request);

    private Task Admit(HttpContext context, AccessRule? rule, WorkloadRoute? route, Verdict verdict)
    {
        var caller = verdict.Caller;
        context.Features.Set(caller);
        if (Judge(rule, route, verdict) is { } refusal)
        {
            return Refuse(context, rule, route, refusal).ExecuteAsync(context);
        }

        if (rule == AccessRule.AdminPages)
        {
            adminPages.Shield(context);
        }

        servers.Note(route, caller);
        return next(context);
    }

    private Refusal? Judge(AccessRule? rule, WorkloadRoute? route, Verdict verdict)
    {
        var caller = verdict.Caller;
        var isKnown = caller.IsService || caller.Name != Callers.Anonymous;
        return rule switch
        {
            AccessRule.Anyone => null,
            null => Nothing,
            AccessRule.Services => caller.IsService ? null : Nothing,
            _ when verdict.Refusal is { } refusal => refusal,
            AccessRule.Admin or AccessRule.AdminPages => caller.IsAdmin ? null : isKnown && !caller.IsService ? NotAdmin : NoToken,

            // A service's call is judged in the pipeline, where a refusal ends its task with the reason.
            _ when !caller.IsService && ServerLogins.Fault(route, caller) is { } fault => Refusal.Unknown(fault),
            _ => _isLocal || isKnown ? null : NoToken,
        };
    }

    private IResult Refuse(HttpContext context, AccessRule? rule, WorkloadRoute? route, Refusal refusal)
    {
        if (refusal.Status != StatusCodes.Status401Unauthorized)
        {
            return refusal;
        }

        if (rule.TakesLinks() && Site.IsNavigation(context.Request))
        {
            return LoginRoutes.RedirectToLogin(context.Request, mayHoldToken: rule == AccessRule.AdminPages);
        }

        context.Response.Headers.WWWAuthenticate = resources.Challenge(context, route);
        return refusal;
    }
}
