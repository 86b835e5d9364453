using Ploinky.Core.Network;
using Ploinky.Core.Workspaces;
using Ploinky.Router.Access;
using Ploinky.Router.Identity;

namespace Ploinky.Router.Tokens;

/// <summary>Checks the tokens that are Ploinky's own: the admin's, API tokens and agents'.</summary>
internal sealed class OwnTokens(WorkspaceKeys keys, ApiTokens apiTokens, AgentTokens agentTokens, Throttle throttle)
{
    private const int UnguessableLength = 32;

    private static readonly Refusal Wrong = Refusal.Unknown("This token is wrong, has expired or has been revoked.");

    private readonly string _adminToken = keys.AdminToken;

    public static bool LooksOwn(ReadOnlySpan<char> token) => token.StartsWith(ApiTokens.Prefix);

    public bool IsAdminToken(ReadOnlySpan<char> token) => InternalHeaders.KeyMatches(token, _adminToken);

    /// <summary>A token that nobody could guess works even from an address that is guessing, so that nobody can be locked out.</summary>
    public Verdict Check(ReadOnlySpan<char> token, HttpContext context)
    {
        if (IsAdminToken(token))
        {
            return _adminToken.Length < UnguessableLength && throttle.Check(context) is { } wait ? wait : Caller.Admin;
        }

        if ((agentTokens.Find(token) ?? (LooksOwn(token) ? apiTokens.Find(Pass.HashOf(token)) : null)) is { } caller)
        {
            return caller;
        }

        var refusal = throttle.Check(context) ?? Wrong;
        throttle.Failed(context, token);
        return refusal;
    }
}
