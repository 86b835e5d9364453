using System.Runtime.CompilerServices;
using Ploinky.Core.Workloads;
using Ploinky.Router.Access;
using Ploinky.Router.Calls;
using Ploinky.Router.Identity;
using Ploinky.Router.Links;

namespace Ploinky.Router.Credentials;

/// <summary>Shows a server its caller's access token or, with an endpoint to exchange it at, a token for that server alone.</summary>
internal sealed class CallerTokens(WorkloadRoute route, TokenEndpoint? endpoint, ServerLogins servers, TimeProvider time)
    : IOutgoingCredentials
{
    private static readonly HttpRequestOptionsKey<(OAuthTokens From, string Token)> Sent = new(nameof(CallerTokens));

    private readonly CallerCredential _credential = route.Mcp!.CallerCredential!;
    private readonly bool _needsLoan = ServerLogins.NeedsLoan(route);

    // What a token was exchanged for is forgotten with it.
    private readonly ConditionalWeakTable<AccessToken, OAuthTokens> _exchanged = [];

    public async ValueTask AddToAsync(HttpRequestMessage request, CallOrigin origin, CancellationToken cancellation)
    {
        if (origin.IsRouters && !_needsLoan)
        {
            return;
        }

        var own = servers.TokenFor(route, origin.IsRouters ? null : origin.Caller);
        var token = own.Value;
        if (endpoint is not null)
        {
            var tokens = _exchanged.GetValue(own, ExchangeOf);
            request.Options.Set(Sent, (tokens, token = await tokens.Current().WaitAsync(cancellation)));
        }

        request.Headers.Remove(_credential.Header);
        request.With(_credential.Header, $"Bearer {token}");
    }

    public bool Renew(HttpRequestMessage refused) => refused.Options.TryGetValue(Sent, out var sent) && sent.From.Forget(sent.Token);

    private OAuthTokens ExchangeOf(AccessToken subject) =>
        new(endpoint!, stop => endpoint!.ExchangeAsync(subject.Value, _credential, stop), time);
}
