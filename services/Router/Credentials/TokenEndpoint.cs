using System.Text;
using System.Text.Json;
using Ploinky.Core.Workloads;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Credentials;

/// <param name="RefreshToken">Set if the one that was sent has been replaced.</param>
internal sealed record TokenGrant(string AccessToken, TimeSpan Lifetime, string? RefreshToken);

/// <summary>An authorization server's token endpoint, found from its issuer if it was not given.</summary>
internal sealed class TokenEndpoint(WorkloadRoute route, OAuthClient client, Func<Uri, HttpMessageInvoker> clientFor)
{
    private const int MostBytes = 1024 * 1024;

    /// <summary>A token that does not say when it ends is used until it is refused.</summary>
    private const long LongestSeconds = 365 * 24 * 3600;

    private Uri? _url = client.TokenUrl;
    private bool _wantsSecretInBody;

    public GatewayException Failed(string cause) =>
        new(Failure.Unavailable, $"The Router could not get an access token for '{route.Name}'. {cause}");

    /// <summary>A request for a grant, with the client's credentials. Fields that are null are left out.</summary>
    public static HttpRequestMessage Request(Uri url, OAuthClient client, bool wantsSecretInBody, Dictionary<string, string?> form)
    {
        var isBasic = client.ClientSecret is not null && !wantsSecretInBody;
        form["client_id"] = isBasic || client.ClientId is "" ? null : client.ClientId;
        form["client_secret"] = isBasic ? null : client.ClientSecret;
        var request = new HttpRequestMessage(HttpMethod.Post, url);
        request.Content = new FormUrlEncodedContent(form.Where(field => field.Value is not null)!);
        if (isBasic)
        {
            var pair = $"{Uri.EscapeDataString(client.ClientId)}:{Uri.EscapeDataString(client.ClientSecret!)}";
            request.Headers.Authorization = new("Basic", Convert.ToBase64String(Encoding.ASCII.GetBytes(pair)));
        }

        return request;
    }

    /// <param name="refreshToken">Null for the client credentials grant.</param>
    public Task<TokenGrant> RequestAsync(string? refreshToken, CancellationToken cancellation) => GrantAsync(
        new()
        {
            ["grant_type"] = refreshToken is null ? "client_credentials" : "refresh_token",
            ["refresh_token"] = refreshToken,
            ["scope"] = client.Scope,
            ["resource"] = client.Resource ?? route.Url!.GetLeftPart(UriPartial.Path),
        },
        cancellation);

    /// <summary>RFC 8693: a token for this server, in the name of whoever <paramref name="subjectToken"/> is for.</summary>
    public Task<TokenGrant> ExchangeAsync(string subjectToken, CallerCredential wanted, CancellationToken cancellation) => GrantAsync(
        new()
        {
            ["grant_type"] = "urn:ietf:params:oauth:grant-type:token-exchange",
            ["subject_token"] = subjectToken,
            ["subject_token_type"] = wanted.SubjectTokenType,
            ["requested_token_type"] = CallerCredential.TokenTypes + "access_token",
            ["audience"] = wanted.Audience,
            ["scope"] = client.Scope,
            ["resource"] = client.Resource,
        },
        cancellation);

    private async Task<TokenGrant> GrantAsync(Dictionary<string, string?> form, CancellationToken cancellation)
    {
        _url ??= await DiscoverAsync(cancellation);
        using var request = Request(_url, client, _wantsSecretInBody, form);
        var (status, body) = await SendAsync(request, cancellation);
        var seconds = body["expires_in"].Integer ?? (long.TryParse(body["expires_in"].Text, out var quoted) ? quoted : LongestSeconds);
        return body["access_token"].Text is { } token && McpHeaders.IsToken(token)
            ? new(token, TimeSpan.FromSeconds(Math.Clamp(seconds, 1, LongestSeconds)), body["refresh_token"].Text)
            : throw Failed(body["error"].Text switch
            {
                "invalid_grant" when client.RefreshToken is not null =>
                    $"{_url.Authority} no longer accepts the refresh token. Set its secret to a new one.",
                var error => $"{_url.Authority} answered {error ?? $"HTTP {status} with no token"}.",
            });
    }

    /// <summary>Looks where RFC 8414 says, and then where OpenID Connect does.</summary>
    private async Task<Uri> DiscoverAsync(CancellationToken cancellation)
    {
        var (site, path) = (client.Issuer!.GetLeftPart(UriPartial.Authority), client.Issuer.AbsolutePath.TrimEnd('/'));
        string[] places =
        [
            $"{site}/.well-known/oauth-authorization-server{path}",
            $"{site}/.well-known/openid-configuration{path}",
            $"{site}{path}/.well-known/openid-configuration",
        ];
        foreach (var place in places.Distinct())
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, place);
            var (_, metadata) = await SendAsync(request, cancellation);
            if (metadata["issuer"].Text?.TrimEnd('/') == site + path
                && Uri.TryCreate(metadata["token_endpoint"].Text, UriKind.Absolute, out var url))
            {
                var methods = metadata["token_endpoint_auth_methods_supported"].Items().Select(method => method.Text).ToList();
                _wantsSecretInBody = methods.Contains("client_secret_post") && !methods.Contains("client_secret_basic");
                return OAuthClient.IsSafe(url) ? url : throw Failed($"Its token endpoint, {url}, is not https.");
            }
        }

        throw Failed($"{site}{path} publishes no metadata as that issuer. Give remote_auth_config.token_url.");
    }

    /// <summary>The body is missing if it is not JSON.</summary>
    private async Task<(int Status, JsonBytes Body)> SendAsync(HttpRequestMessage request, CancellationToken cancellation)
    {
        request.Headers.Accept.Add(new("application/json"));
        using var response = await clientFor(request.RequestUri!).SendAsync(request, cancellation);
        await response.Content.LoadIntoBufferAsync(MostBytes, cancellation);
        try
        {
            var body = await response.Content.ReadFromJsonAsync<JsonElement>(cancellation);
            return ((int)response.StatusCode, JsonBytes.Literal(body.GetRawText()));
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException)
        {
            return ((int)response.StatusCode, default);
        }
    }
}
