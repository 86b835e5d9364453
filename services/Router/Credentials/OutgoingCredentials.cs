using Ploinky.Core.Workloads;
using Ploinky.Router.Calls;
using Ploinky.Router.Identity;
using Ploinky.Router.Links;
using Ploinky.Router.Proxy;

namespace Ploinky.Router.Credentials;

/// <summary>One way in which the Router proves itself, or a caller, to a server.</summary>
internal interface IOutgoingCredentials
{
    /// <summary>Called again for the same request after <see cref="Renew"/> or a redirect.</summary>
    /// <exception cref="Rpc.GatewayException">There are no credentials to be had.</exception>
    ValueTask AddToAsync(HttpRequestMessage request, CallOrigin origin, CancellationToken cancellation);

    /// <summary>Told that the server answered 401. Returns whether a second try would carry something else.</summary>
    bool Renew(HttpRequestMessage refused);
}

/// <summary>Chooses the credentials, and the way out, for each run of a workload.</summary>
internal sealed class OutgoingCredentials(Upstream upstream, RefreshTokens refreshTokens, ServerLogins servers, TimeProvider time)
    : IDisposable
{
    // Unlike Ploinky's own traffic, this follows HTTPS_PROXY and changes in DNS, and carries no trace to strangers.
    private readonly HttpMessageInvoker _outside = new(new SocketsHttpHandler
    {
        UseCookies = false,
        AllowAutoRedirect = false,
        ConnectTimeout = TimeSpan.FromSeconds(10),
        PooledConnectionLifetime = TimeSpan.FromMinutes(5),
        ActivityHeadersPropagator = null,
    });

    public HttpMessageInvoker ClientFor(WorkloadRoute route) => route.Key is null ? ClientFor(route.Url!) : upstream.Client;

    public IOutgoingCredentials[] For(WorkloadRoute route)
    {
        List<IOutgoingCredentials> all = [];
        if (route.Mcp is { Transport: not McpTransport.Stdio, Headers: { Count: > 0 } headers })
        {
            all.Add(new FixedHeaders(headers));
        }

        if (route.Mcp?.OAuth is { } oauth)
        {
            var endpoint = new TokenEndpoint(route, oauth, ClientFor);
            Task<TokenGrant> FetchAsync(CancellationToken stop) => oauth.RefreshToken is null
                ? endpoint.RequestAsync(refreshToken: null, stop)
                : refreshTokens.SpendAsync(oauth, token => endpoint.RequestAsync(token, stop), stop);
            all.Add(new OAuthTokens(endpoint, FetchAsync, time));
        }

        if (route.Mcp?.CallerCredential is { } credential)
        {
            all.Add(new CallerTokens(route, credential.Exchanger is { } client ? new(route, client, ClientFor) : null, servers, time));
        }

        return [.. all];
    }

    public void Dispose() => _outside.Dispose();

    private HttpMessageInvoker ClientFor(Uri url) => url.IsLoopback ? upstream.Client : _outside;

    private sealed class FixedHeaders(IReadOnlyDictionary<string, string> headers) : IOutgoingCredentials
    {
        public ValueTask AddToAsync(HttpRequestMessage request, CallOrigin origin, CancellationToken cancellation)
        {
            foreach (var (name, value) in headers)
            {
                request.With(name, request.Headers.NonValidated.Contains(name) ? null : value);
            }

            return default;
        }

        public bool Renew(HttpRequestMessage refused) => false;
    }
}
