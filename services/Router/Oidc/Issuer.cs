using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;
using Ploinky.Core;
using Ploinky.Core.Workloads;
using Ploinky.Router.Access;

namespace Ploinky.Router.Oidc;

internal sealed class OidcException(Refusal refusal) : PloinkyException(refusal.Message)
{
    public OidcException(string message)
        : this(Refusal.Unknown(message))
    {
    }

    public Refusal Refusal => refusal;
}

/// <summary>An identity provider's metadata and keys, and whether it signed a token.</summary>
internal sealed class Issuer(OidcTrust trust, Func<Uri, HttpClient> clientFor, TimeProvider time)
{
    private static readonly TimeSpan KeysLast = TimeSpan.FromHours(1);

    /// <summary>An unknown key makes the Router ask again, and anyone can name one.</summary>
    private static readonly TimeSpan BetweenFetches = TimeSpan.FromSeconds(3);

    /// <summary>A shared secret, or no signature, would let others than the issuer make tokens.</summary>
    private static readonly string[] Algorithms = ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512"];

    private static readonly JsonDocumentOptions Strict = new() { AllowDuplicateProperties = false };
    private static readonly JsonWebTokenHandler Handler = new();

    private readonly string _name = trust.Issuer.TrimEnd('/');
    private readonly Lock _gate = new();
    private (Task<Keys> Keys, DateTimeOffset At)? _fetch;
    private Keys? _keys;
    private JsonObject? _metadata;

    /// <summary>The token's claims. Its times and its audience are for the caller to judge.</summary>
    /// <exception cref="OidcException">The issuer did not sign it, or cannot be asked.</exception>
    public async Task<JsonObject> VerifyAsync(string token)
    {
        try
        {
            var jwt = new JsonWebToken(token);
            var claims = JsonNode.Parse(Base64UrlEncoder.DecodeBytes(jwt.EncodedPayload), null, Strict) as JsonObject;
            if (claims?["iss"]?.ToString().TrimEnd('/') != _name)
            {
                throw new OidcException($"This token is not from {trust.Issuer}.");
            }

            var result = await Handler.ValidateTokenAsync(jwt, new()
            {
                IssuerSigningKeys = await KeysAsync(jwt.Kid),
                ValidAlgorithms = Algorithms,
                ValidIssuers = [_name, $"{_name}/"],
                ValidateAudience = false,
                ValidateLifetime = false,
            });
            return result.IsValid ? claims : throw new OidcException($"This token was not signed by {trust.Issuer}.");
        }
        catch (Exception e)
            when (e is ArgumentException or JsonException or FormatException or InvalidOperationException or SecurityTokenException)
        {
            throw new OidcException("This token is not a valid JWT.");
        }
    }

    /// <summary>One of the URLs in the metadata, if it is there and secrets may be sent to it.</summary>
    public async Task<Uri?> EndpointAsync(string name) =>
        Uri.TryCreate((await MetadataAsync())[name]?.ToString(), UriKind.Absolute, out var url) && OAuthClient.IsSafe(url) ? url : null;

    public async Task<JsonObject> MetadataAsync()
    {
        var url = new Uri(_name);
        string[] places =
        [
            $"{_name}/.well-known/openid-configuration",
            $"{url.GetLeftPart(UriPartial.Authority)}/.well-known/oauth-authorization-server{url.AbsolutePath.TrimEnd('/')}",
        ];
        foreach (var place in places.TakeWhile(_ => _metadata is null))
        {
            var found = await SendAsync(new(HttpMethod.Get, place));
            _metadata = found["issuer"]?.ToString().TrimEnd('/') == _name ? found : null;
        }

        // A JsonObject is filled in as it is read, so two threads cannot share one.
        lock (_gate)
        {
            return _metadata?.DeepClone().AsObject() ?? throw Unusable("It publishes no metadata as that issuer.");
        }
    }

    /// <summary>The answer, whatever its status. It is empty if it is not a JSON object.</summary>
    public async Task<JsonObject> SendAsync(HttpRequestMessage request)
    {
        try
        {
            request.Headers.Accept.Add(new("application/json"));
            using var response = await clientFor(request.RequestUri!).SendAsync(request);
            return JsonNode.Parse(await response.Content.ReadAsStringAsync(), null, Strict) as JsonObject ?? [];
        }
        catch (JsonException)
        {
            return [];
        }
        catch (Exception e) when (e is HttpRequestException or OperationCanceledException)
        {
            throw Unusable(e.Message);
        }
    }

    public OidcException Unusable(string why) =>
        new(new Refusal(StatusCodes.Status503ServiceUnavailable, $"The identity provider {trust.Issuer} cannot be used. {why}")
        {
            RetryAfter = BetweenFetches,
        });

    /// <summary>While the issuer is down, the keys that it last gave still serve.</summary>
    private async Task<IList<SecurityKey>> KeysAsync(string? id)
    {
        var (known, now) = (_keys, time.GetUtcNow());
        var fits = known is not null && (string.IsNullOrEmpty(id) || known.All.Any(key => key.KeyId == id));
        if (fits && now < known!.Until)
        {
            return known.All;
        }

        Task<Keys> fetching;
        lock (_gate)
        {
            _fetch = _fetch is { } last && (!last.Keys.IsCompleted || now < last.At + BetweenFetches) ? last : (Task.Run(FetchAsync), now);
            fetching = _fetch.Value.Keys;
        }

        try
        {
            return (await fetching).All;
        }
        catch (OidcException) when (fits)
        {
            return known!.All;
        }
    }

    private async Task<Keys> FetchAsync()
    {
        var url = trust.JwksUrl ?? await EndpointAsync("jwks_uri") ?? throw Unusable("Its metadata has no https jwks_uri.");
        var set = await SendAsync(new(HttpMethod.Get, url));
        return set["keys"] is JsonArray && new JsonWebKeySet(set.ToJsonString()).GetSigningKeys() is [_, ..] keys
            ? _keys = new(keys, time.GetUtcNow() + KeysLast)
            : throw Unusable($"{url} has no RSA or elliptic-curve signing key.");
    }

    private sealed record Keys(IList<SecurityKey> All, DateTimeOffset Until);
}
