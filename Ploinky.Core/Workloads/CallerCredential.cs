namespace Ploinky.Core.Workloads;

/// <summary>How a server is shown who is calling: with the caller's own access token, or with one got in exchange for it.</summary>
public sealed record CallerCredential
{
    public const string TokenTypes = "urn:ietf:params:oauth:token-type:";

    /// <summary>The client that makes the exchange of RFC 8693. Without one, the caller's token is passed on as it is.</summary>
    public OAuthClient? Exchanger { get; init; }

    public string? Audience { get; init; }

    public string SubjectTokenType { get; init; } = TokenTypes + "access_token";

    public string Header { get; init; } = "Authorization";
}
