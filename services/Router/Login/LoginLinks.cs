using Ploinky.Core.Names;
using Ploinky.Core.Workspaces;
using Ploinky.Router.Access;
using Ploinky.Router.Identity;
using Ploinky.Router.Tokens;

namespace Ploinky.Router.Login;

/// <summary>
/// The tokens of the links that <c>ploinky dashboard</c> and its like print. One logs a browser in as the admin and is no bearer token,
/// so the admin token itself stays out of browsers' histories. Each is derived from a stored nonce, and can be printed again.
/// </summary>
internal sealed class LoginLinks(Workspace workspace, WorkspaceKeys keys, Signer signer, TimeProvider time, ILogger<LoginLinks> logger)
    : IDisposable
{
    private readonly PassFile _file = new(workspace, "links.json", time, logger);

    public static IReadOnlyList<string> Pages { get; } = ["dashboard", "webtty", "webchat"];

    /// <param name="rotate">Ends the link before it, and the logins that were made with that.</param>
    public string TokenFor(string page, bool rotate)
    {
        var prefix = Pages.Contains(page) ? $"{page} " : throw new UnknownNameException("page", page, Pages);
        var token = "";
        _file.Change(passes =>
        {
            var (hash, old) = passes.FirstOrDefault(pass => pass.Value.Source?.StartsWith(prefix, StringComparison.Ordinal) == true);
            var pass = rotate || old is null ? new(Caller.Admin, time.GetUtcNow(), null) { Source = prefix + Signer.NewSecret() } : old;
            passes.Remove(hash ?? "");
            passes[Pass.HashOf(token = TokenOf(pass))] = pass;
        });
        return token;
    }

    public bool IsCurrent(string hash) => _file.Find(hash) is { } pass && Pass.HashOf(TokenOf(pass)) == hash;

    public void Dispose() => _file.Dispose();

    /// <summary>A new admin token ends every link.</summary>
    private string TokenOf(Pass pass) => Pass.HashOf(signer.Sign("login link", $"{pass.Source} {keys.AdminToken}"));
}
