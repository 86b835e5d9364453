namespace Ploinky.Core.Workloads;

/// <summary>What the Router needs to be a virtual server.</summary>
/// <param name="Group">The group whose workloads are its members.</param>
/// <param name="File">The name of the file that defines it. Null for a group that is served as it is.</param>
/// <param name="Text">That file as it was when it was last valid.</param>
/// <param name="Revision">Changes with <paramref name="Text"/>. Clients see it as the server's version.</param>
public sealed record VirtualRoute(string Group, string? File = null, string? Text = null, string? Revision = null)
{
    /// <summary>Set for a virtual server with users of its own.</summary>
    public OidcTrust? Oidc { get; init; }
}
