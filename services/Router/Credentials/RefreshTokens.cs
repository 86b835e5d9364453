using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Ploinky.Core.Files;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;

namespace Ploinky.Router.Credentials;

/// <summary>
/// The latest successor of each refresh token that the user gave. It is kept under a hash of the user's own, so that a new secret
/// starts afresh, and it is spent under a lock, because a token that is used twice may get its successors revoked.
/// </summary>
internal sealed class RefreshTokens(Workspace workspace, TimeProvider time)
{
    private const string Member = "tokens";

    private readonly StateFile _file = new(workspace, Path.Join(workspace.State, "refresh-tokens.json"));

    public async Task<TokenGrant> SpendAsync(OAuthClient client, Func<string, Task<TokenGrant>> spend, CancellationToken cancellation)
    {
        var given = $"{client.TokenUrl ?? client.Issuer}\n{client.ClientId}\n{client.RefreshToken}";
        var key = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(given)));
        IDisposable? held;
        while ((held = FileLock.TryAcquire(workspace.StateFile($"refresh-{key[..16]}.lock"))) is null)
        {
            await Task.Delay(TimeSpan.FromMilliseconds(50), time, cancellation);
        }

        using (held)
        {
            var current = _file.Read()[Member]?[key]?.AsText() ?? client.RefreshToken!;
            var grant = await spend(current);
            if (grant.RefreshToken is [_, ..] next && next != current)
            {
                _file.Change(root => (root[Member] ??= new JsonObject())[key] = next);
            }

            return grant;
        }
    }
}
