namespace Ploinky.Core.Workloads;

/// <summary>
/// How the Router gets access tokens for a remote server: with a refresh token or, failing that, with the client's own credentials.
/// In a RunConfig the two secrets are names, and in a route they are values.
/// </summary>
public sealed record OAuthClient(string ClientId)
{
    /// <summary>Where <see cref="TokenUrl"/> is looked up, if that is not set.</summary>
    public Uri? Issuer { get; init; }

    public Uri? TokenUrl { get; init; }

    public string? ClientSecret { get; init; }

    public string? RefreshToken { get; init; }

    /// <summary>Scopes, with spaces between them.</summary>
    public string? Scope { get; init; }

    /// <summary>What the token is for, if that is not the server's URL.</summary>
    public string? Resource { get; init; }

    /// <summary>Whether secrets may be sent there.</summary>
    public static bool IsSafe(Uri url) => url.Scheme == Uri.UriSchemeHttps || (url.Scheme == Uri.UriSchemeHttp && url.IsLoopback);

    public override string ToString() => ClientId;
}
