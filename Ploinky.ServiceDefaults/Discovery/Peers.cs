using System.Collections.Frozen;
using Ploinky.Core;
using Ploinky.Core.Network;
using Ploinky.Core.Workspaces;
using Ploinky.ServiceDefaults.Replicas;

namespace Ploinky.ServiceDefaults.Discovery;

/// <summary>The other services, from the <c>services__NAME__http__0</c> settings that Aspire's service discovery injects.</summary>
public sealed class Peers : IDisposable
{
    private readonly SocketsHttpHandler _connections;
    private readonly FrozenDictionary<string, HttpClient> _clients;

    public Peers(string self, IConfiguration configuration, WorkspaceKeys keys, Dialer dialer)
    {
        _connections = dialer.Guide(new() { UseProxy = false, UseCookies = false, AllowAutoRedirect = false });
        _clients = configuration.GetSection("services").GetChildren()
            .Where(service => service.Key != self && service["http:0"] is not null)
            .ToFrozenDictionary(service => service.Key, service => new HttpClient(_connections, disposeHandler: false)
            {
                BaseAddress = new Uri(service["http:0"]!),
                DefaultRequestHeaders = { { InternalHeaders.Key, keys.ServiceKey } },
                Timeout = Timeout.InfiniteTimeSpan,
            });
    }

    public IReadOnlyList<string> Names => _clients.Keys;

    /// <summary>A client that carries the service key. It has no time limit: the caller's token sets one.</summary>
    public HttpClient this[string service] =>
        _clients.GetValueOrDefault(service)
        ?? throw new PloinkyException($"The {service} service is not part of this deployment. Set {Services.AddressSetting(service)}.");

    public Uri? AddressOf(string service) => _clients.GetValueOrDefault(service)?.BaseAddress;

    public void Dispose() => _connections.Dispose();
}
