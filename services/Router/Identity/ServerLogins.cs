using System.Collections.Concurrent;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;
using Ploinky.Router.Access;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Identity;

/// <summary>Holds a call, however it came in, to what its server asks of callers: to be its own users, or to bring a token.</summary>
internal sealed class ServerLogins(WorkloadDirectory directory, KnownCallers known, TimeProvider time) : ICallStep
{
    private readonly ConcurrentDictionary<string, Caller> _latest = new();

    /// <summary>The start of the names of a server's own users.</summary>
    public static string PrefixOf(string server) => $"{Callers.UserPrefix}{server}/";

    /// <summary>Whether its lists may be shown to every caller of <c>/mcp</c>.</summary>
    public static bool IsListedForAll(WorkloadRoute route) => route.Oidc is null && !NeedsLoan(route);

    /// <summary>Whether the Router has nothing of its own to greet and list with.</summary>
    public static bool NeedsLoan(WorkloadRoute route) => route.Mcp is { CallerCredential: { } credential, OAuth: null } mcp
        && mcp.Headers?.Keys.Contains(credential.Header, StringComparer.OrdinalIgnoreCase) != true;

    /// <summary>Why the caller may not use the workload, or null.</summary>
    public static string? Fault(WorkloadRoute? route, Caller caller) =>
        route?.Oidc is { } trust
            ? caller.Name == Callers.Admin || caller.Name.StartsWith(PrefixOf(route.Name), StringComparison.Ordinal)
                ? null
                : $"The server '{route.Name}' takes only tokens of {trust.Issuer}, at its own address."
            : caller.Name.StartsWith(Callers.UserPrefix, StringComparison.Ordinal) && caller.Name.Contains('/')
                ? "This login is for one server alone."
                : null;

    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation)
    {
        var (route, caller) = (call.Route!, call.Origin.Caller);
        var lapse = caller.HasLapsed ? $"The caller {caller.Name} is no longer known. A token may have been revoked." : null;
        if ((lapse ?? (IsGuest(route, call.Origin) ? null : Fault(route, caller))) is { } fault)
        {
            throw new GatewayException(Failure.NotAuthenticated, fault);
        }

        if (route.Mcp?.CallerCredential is not null)
        {
            _ = TokenFor(route, caller);
            Note(route, caller);
        }

        return next(call, cancellation);
    }

    /// <summary>Keeps the last caller with a token for a server that wants one.</summary>
    public void Note(WorkloadRoute? route, Caller caller)
    {
        if (route?.Mcp?.CallerCredential is not null && caller.Token is not null)
        {
            _latest[route.Name] = caller;
        }
    }

    /// <param name="caller">Null for the Router itself, which borrows the last caller's.</param>
    /// <exception cref="GatewayException">There is none that is still valid.</exception>
    public AccessToken TokenFor(WorkloadRoute route, Caller? caller)
    {
        caller ??= _latest.GetValueOrDefault(route.Name);
        var now = time.GetUtcNow();

        // A connection or a task can outlast the token that it began with.
        var token = caller?.Token is { } own && own.Expires <= now ? known.TokenOf(caller.Name) : caller?.Token;
        return token is not null && token.Expires > now
            ? token
            : throw new GatewayException(
                Failure.NotAuthenticated,
                $"The server '{route.Name}' acts as its caller, so it needs a caller with a valid OIDC access token.");
    }

    /// <summary>A virtual server's own user reaches its members through it, or by a task that such a call became.</summary>
    private bool IsGuest(WorkloadRoute member, CallOrigin origin) =>
        (origin.IsForMember || origin.TaskId is not null) && member.Oidc is null && directory.Current.Over(member.Name)
            .Any(over => over.Oidc is not null && origin.Caller.Name.StartsWith(PrefixOf(over.Name), StringComparison.Ordinal));
}
