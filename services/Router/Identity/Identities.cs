using Ploinky.Core.Configuration;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;
using Ploinky.Router.Access;
using Ploinky.Router.Login;
using Ploinky.Router.Oidc;
using Ploinky.Router.Replicas;
using Ploinky.Router.Tokens;

namespace Ploinky.Router.Identity;

/// <summary>Finds out who a request is from: by its connection, the service key, a bearer token or a login, in that order.</summary>
internal sealed class Identities(
    GatewaySettings gateway, WorkspaceKeys keys, OwnTokens tokens, Providers providers, Logins logins, KnownCallers known)
{
    private const string Bearer = "Bearer ";

    private readonly string _serviceKey = keys.ServiceKey;

    /// <param name="route">The workload that the URL names, if it names one.</param>
    public ValueTask<Verdict> IdentifyAsync(HttpContext context, AccessRule? rule, WorkloadRoute? route)
    {
        // What comes out of a container is that agent's, even if it has got hold of someone else's key.
        if (context.Features.Get<AgentConnection>() is { } connection)
        {
            return new(connection.Caller);
        }

        var headers = context.Request.Headers;
        if (InternalHeaders.KeyMatches(headers[InternalHeaders.Key].ToString(), _serviceKey))
        {
            return new(Relay.CallerOf(context) ?? known.ServiceFor((string?)headers[InternalHeaders.Caller] ?? Callers.Anonymous));
        }

        var authorization = headers.Authorization.ToString().AsSpan();
        if (!authorization.StartsWith(Bearer, StringComparison.OrdinalIgnoreCase))
        {
            return new(logins.CallerOf(context.Request, rule));
        }

        var token = authorization[Bearer.Length..].Trim();
        if (Provider.IsJwt(token) && providers.For(route) is { } provider && !tokens.IsAdminToken(token))
        {
            return provider.CheckAsync(token, context.Request.Path);
        }

        // Where no login is needed, clients send what they like: a placeholder, or a token for an agent's own server.
        var verdict = tokens.Check(token, context);
        return new(verdict.Refusal is not null && gateway.Auth == AuthMode.Local && !OwnTokens.LooksOwn(token) && !IsForAdmin(rule)
            && verdict.Refusal.Status == StatusCodes.Status401Unauthorized
                ? Caller.Anonymous
                : verdict);
    }

    private static bool IsForAdmin(AccessRule? rule) => rule is AccessRule.Admin or AccessRule.AdminPages;
}
