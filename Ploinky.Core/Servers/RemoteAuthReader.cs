using Ploinky.Core.Files;
using Ploinky.Core.Workloads;

namespace Ploinky.Core.Servers;

/// <summary>Reads the OAuth part of a RunConfig's <c>remote_auth_config</c>.</summary>
internal static class RemoteAuthReader
{
    /// <summary>Null if it names no client.</summary>
    public static OAuthClient? Read(ConfigNode? auth)
    {
        var (secret, refreshToken) = (SecretName(auth?["client_secret"]), SecretName(auth?["refresh_token"]));
        return auth is null || (auth["client_id"] is null && secret is null && refreshToken is null)
            ? null
            : new(auth.Required("client_id").AsScalar())
            {
                Issuer = Address(auth["issuer"]),
                TokenUrl = Address(auth["token_url"]),
                ClientSecret = secret,
                RefreshToken = refreshToken,
                Scope = auth["scopes"]?.OneOrMany() is [_, ..] scopes ? string.Join(' ', scopes.Select(scope => scope.AsText())) : null,
                Resource = auth["resource"]?.AsText(),
            };
    }

    public static string? SecretName(ConfigNode? reference) => reference?.AsText().Split(",target=")[0];

    public static Uri? Address(ConfigNode? node) => node is null ? null
        : Uri.TryCreate(node.AsText().Trim(), UriKind.Absolute, out var url) && OAuthClient.IsSafe(url) ? url
        : throw node.Error($"must be an https URL, not \"{node.AsText()}\".");
}
