namespace Ploinky.Core.Workloads;

/// <summary>Whose access tokens are taken, by the Router or by one server.</summary>
/// <param name="Issuer">As the tokens' <c>iss</c> spells it.</param>
public sealed record OidcTrust(string Issuer)
{
    /// <summary>What a token must be for, with spaces between the choices. Without any, it must be for the URL that is called.</summary>
    public string? Audiences { get; init; }

    /// <summary>Where the keys are, if the issuer's metadata is not to say.</summary>
    public Uri? JwksUrl { get; init; }

    /// <summary>What clients are told to ask a token for, if that is not the URL that they call.</summary>
    public string? Resource { get; init; }

    /// <summary>The scopes that clients are told to ask for, with spaces between them.</summary>
    public string? Scopes { get; init; }
}
