using System.Collections.Concurrent;
using Ploinky.Core.Configuration;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;
using Ploinky.Router.Access;
using Ploinky.Router.Identity;

namespace Ploinky.Router.Oidc;

/// <summary>The Router's identity provider, and those of the servers that have their own.</summary>
internal sealed class Providers : IDisposable
{
    private readonly ConcurrentDictionary<string, Provider> _ofServers = new();
    private readonly HttpClient _outside = NewClient(useProxy: true);
    private readonly HttpClient _loopback = NewClient(useProxy: false);
    private readonly Func<OidcTrust, string, string?, Provider> _create;

    public Providers(OidcSettings settings, Site site, KnownCallers known, TimeProvider time)
    {
        _create = (trust, prefix, adminGroup) => new(
            trust,
            new Issuer(trust, url => url.IsLoopback ? _loopback : _outside, time),
            claims => UserClaims.ToCaller(claims, prefix, settings.GroupClaims, adminGroup),
            site,
            known,
            time);
        Own = settings.Trust is { } own ? _create(own, Callers.UserPrefix, settings.AdminGroup) : null;
    }

    public Provider? Own { get; }

    /// <summary>Whose tokens open a workload's routes or, with none, the Router's. No server's provider can make anyone an admin.</summary>
    public Provider? For(WorkloadRoute? route) => route?.Oidc is not { } trust ? Own
        : _ofServers.TryGetValue(route.Name, out var provider) && provider.Trust == trust ? provider
        : _ofServers[route.Name] = _create(trust, ServerLogins.PrefixOf(route.Name), null);

    public void Dispose()
    {
        _outside.Dispose();
        _loopback.Dispose();
    }

    private static HttpClient NewClient(bool useProxy) => new(new SocketsHttpHandler
    {
        UseProxy = useProxy,
        UseCookies = false,
        AllowAutoRedirect = false,
        PooledConnectionLifetime = TimeSpan.FromMinutes(5),
        ActivityHeadersPropagator = null,
    })
    {
        Timeout = TimeSpan.FromSeconds(15),
        MaxResponseContentBufferSize = Limit.MiB,
    };
}
