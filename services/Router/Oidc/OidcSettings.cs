using System.Net;
using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Workloads;
using Ploinky.Router.Access;

namespace Ploinky.Router.Oidc;

/// <param name="Trust">The Router's own identity provider. Null unless <c>PLOINKY_AUTH</c> is <c>oidc</c>.</param>
/// <param name="Client">The Router as that provider's client. Without it browsers log in with tokens only.</param>
/// <param name="GroupClaims">Where a user's groups are looked for. A dot steps into an object.</param>
internal sealed record OidcSettings(OidcTrust? Trust, OAuthClient? Client, string? AdminGroup, IReadOnlyList<string> GroupClaims)
{
    private const string Prefix = "PLOINKY_OIDC_";

    public static OidcSettings Read(GatewaySettings gateway, Func<string, string?> settings)
    {
        string? Text(string name) => settings(Prefix + name)?.Trim() is { Length: > 0 } text ? text : null;
        string? Words(string name) => Site.ListIn(Text(name)) is [_, ..] words ? string.Join(' ', words) : null;
        Uri? Address(string name) => Text(name) is not { } text ? null
            : Uri.TryCreate(text, UriKind.Absolute, out var url) && OAuthClient.IsSafe(url) ? url
            : throw new PloinkyException($"{Prefix}{name} must be an https URL, not '{text}'.");

        string[] groupClaims = Text("GROUPS_CLAIM") is { } claim ? [claim] : ["groups", "roles", "cognito:groups"];
        if (gateway.Auth != AuthMode.Oidc)
        {
            return Text("ISSUER") is null
                ? new(null, null, null, groupClaims)
                : throw new PloinkyException($"{Prefix}ISSUER is set but would not be used. Set PLOINKY_AUTH=oidc, or unset it.");
        }

        _ = Address("ISSUER") ?? throw new PloinkyException($"PLOINKY_AUTH=oidc needs {Prefix}ISSUER, the URL of the identity provider.");
        if (!IPAddress.IsLoopback(gateway.Address) && Text("AUDIENCE") is null && string.IsNullOrWhiteSpace(settings(Site.UrlSetting)))
        {
            throw new PloinkyException(
                $"Set {Site.UrlSetting} or {Prefix}AUDIENCE, so that tokens for the Router can be told from others.");
        }

        return new(
            new(Text("ISSUER")!) { Audiences = Words("AUDIENCE"), JwksUrl = Address("JWKS_URL"), Scopes = Words("SCOPES") },
            Text("CLIENT_ID") is { } id ? new(id) { ClientSecret = Text("CLIENT_SECRET") } : null,
            Text("ADMIN_GROUP"),
            groupClaims);
    }
}
