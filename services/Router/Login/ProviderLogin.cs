using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.WebUtilities;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;
using Ploinky.Router.Access;
using Ploinky.Router.Identity;
using Ploinky.Router.Oidc;

namespace Ploinky.Router.Login;

/// <summary>
/// OpenID Connect's code flow with PKCE. The state, the nonce and the verifier all follow from one secret in a cookie, so the Router stores
/// nothing and only the browser that began a login can finish it.
/// </summary>
internal sealed class ProviderLogin(OidcSettings settings, Providers providers, Logins logins, Signer signer, Site site, TimeProvider time)
{
    public const string CallbackPath = "/auth/callback";

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    public bool IsOffered => settings.Client is not null;

    private OAuthClient Client => settings.Client!;

    private Issuer Issuer => providers.Own!.Issuer;

    /// <summary>Where to send the browser.</summary>
    /// <exception cref="OidcException">The provider is down.</exception>
    public async Task<string> BeginAsync(HttpContext context, string? returnTo)
    {
        var endpoint = await Issuer.EndpointAsync("authorization_endpoint")
            ?? throw Issuer.Unusable("It has no https authorization_endpoint.");
        var seed = Signer.NewSecret();
        var state = signer.Sign("state", seed);
        context.Response.Cookies.Append(CookieOf(state), seed + returnTo, logins.CookieFor(context.Request, CallbackPath, Patience));
        return QueryHelpers.AddQueryString(endpoint.AbsoluteUri, new Dictionary<string, string?>
        {
            ["response_type"] = "code",
            ["client_id"] = Client.ClientId,
            ["redirect_uri"] = site.OriginOf(context.Request) + CallbackPath,
            ["scope"] = string.Join(' ', Site.ListIn($"openid {settings.Trust!.Scopes ?? "profile email"}").Distinct()),
            ["state"] = state,
            ["nonce"] = signer.Sign("nonce", seed),
            ["code_challenge"] = Base64Url.EncodeToString(SHA256.HashData(Encoding.ASCII.GetBytes(signer.Sign("verifier", seed)))),
            ["code_challenge_method"] = "S256",
        });
    }

    /// <exception cref="OidcException">The login failed, or is not one that this browser began.</exception>
    public async Task<(Caller User, string? ReturnTo)> FinishAsync(HttpContext context)
    {
        var (request, state) = (context.Request, context.Request.Query["state"].ToString());
        if (!IsOffered || request.Cookies[CookieOf(state)]?.Split('/', 2) is not [var seed, .. var rest]
            || !InternalHeaders.KeyMatches(state, signer.Sign("state", seed)))
        {
            throw new OidcException("This login was not begun in this browser, or took too long.");
        }

        context.Response.Cookies.Delete(CookieOf(state), logins.CookieFor(request, CallbackPath, null));
        var code = (string?)request.Query["code"] ?? throw Refused(request.Query["error_description"].ToString(), request.Query["error"]);
        var grant = await RedeemAsync(code, signer.Sign("verifier", seed), site.OriginOf(request) + CallbackPath);
        var claims = await Issuer.VerifyAsync(
            grant["id_token"]?.ToString() ?? throw Refused($"{grant["error_description"]}", $"{grant["error"]}"));
        _ = UserClaims.Expiry(claims, time.GetUtcNow());
        if (!UserClaims.Strings(claims["aud"]).Contains(Client.ClientId) || claims["nonce"]?.ToString() != signer.Sign("nonce", seed))
        {
            throw new OidcException("The identity provider's answer is for another login.");
        }

        await AddUserInfoAsync(claims, grant["access_token"]?.ToString());
        return (providers.Own!.ToCaller(claims), rest is [var path] ? $"/{path}" : null);
    }

    /// <summary>Each login has its own, so that two tabs can log in at once.</summary>
    private static string CookieOf(string state) => Logins.CookiePrefix + state[..Math.Min(state.Length, 12)];

    private static OidcException Refused(string description, string? error) =>
        new($"The identity provider refused the login: {(description is "" ? error : description)}");

    private async Task<JsonObject> RedeemAsync(string code, string verifier, string callback)
    {
        var methods = UserClaims.Strings((await Issuer.MetadataAsync())["token_endpoint_auth_methods_supported"]);
        var endpoint = await Issuer.EndpointAsync("token_endpoint") ?? throw Issuer.Unusable("It has no https token_endpoint.");
        using var request = Credentials.TokenEndpoint.Request(
            endpoint,
            Client,
            wantsSecretInBody: methods.Contains("client_secret_post") && !methods.Contains("client_secret_basic"),
            new() { ["grant_type"] = "authorization_code", ["code"] = code, ["code_verifier"] = verifier, ["redirect_uri"] = callback });
        return await Issuer.SendAsync(request);
    }

    /// <summary>Many providers leave groups and names out of the ID token.</summary>
    private async Task AddUserInfoAsync(JsonObject claims, string? accessToken)
    {
        if (Rpc.McpHeaders.IsToken(accessToken) && await Issuer.EndpointAsync("userinfo_endpoint") is { } endpoint)
        {
            using var request = new HttpRequestMessage(HttpMethod.Get, endpoint);
            request.Headers.Authorization = new("Bearer", accessToken);
            var info = await Issuer.SendAsync(request);
            foreach (var (name, value) in JsonNode.DeepEquals(info["sub"], claims["sub"]) ? info : [])
            {
                claims.TryAdd(name, value?.DeepClone());
            }
        }
    }
}
