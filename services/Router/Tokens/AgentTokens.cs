using System.Globalization;
using Ploinky.Core.Network;
using Ploinky.Core.Workspaces;
using Ploinky.Router.Access;
using Ploinky.Router.Identity;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Tokens;

/// <summary>An agent's own token, which is also its client secret, and the passing ones that it gets for that.</summary>
internal sealed class AgentTokens(WorkspaceKeys keys, Signer signer, WorkloadDirectory directory, TimeProvider time)
{
    public const string Prefix = ApiTokens.Prefix + "agent.";

    public static readonly TimeSpan Lifetime = TimeSpan.FromHours(1);

    /// <summary>Null unless they are an enabled agent's.</summary>
    public string? Issue(string clientId, string clientSecret) => keys.AgentOf(clientSecret) == clientId && IsEnabled(clientId)
        ? TokenFor(clientId, (time.GetUtcNow() + Lifetime).ToUnixTimeSeconds())
        : null;

    /// <summary>Either kind is good only while the agent is enabled.</summary>
    public Caller? Find(ReadOnlySpan<char> token) =>
        (token.StartsWith(Prefix) ? HolderOf(token.ToString()) : keys.AgentOf(token)) is { } agent && IsEnabled(agent)
            ? Caller.Agent(agent)
            : null;

    private bool IsEnabled(string agent) => directory.Current.Find(agent) is not null;

    private string TokenFor(string agent, long expires) => $"{Prefix}{expires}.{signer.Sign("agent token", $"{expires} {agent}")}.{agent}";

    private string? HolderOf(string token) =>
        token.Split('.', 4) is [_, var seconds, _, var agent] && long.TryParse(seconds, CultureInfo.InvariantCulture, out var expires)
        && expires > time.GetUtcNow().ToUnixTimeSeconds() && InternalHeaders.KeyMatches(token, TokenFor(agent, expires))
            ? agent
            : null;
}
