using Ploinky.Core.Configuration;
using Ploinky.Core.Network;
using Ploinky.Core.Workspaces;
using Ploinky.Router.Access;
using Ploinky.Router.Identity;
using Ploinky.Router.Oidc;
using Ploinky.Router.Tokens;
using Ploinky.ServiceDefaults;

namespace Ploinky.Router.Login;

/// <summary>
/// Browsers' logins. The cookie goes with every page's requests, an agent's too, so an admin's counts as an admin's only together with
/// the proof that <see cref="AdminPages"/> are given.
/// </summary>
internal sealed class Logins(
    Workspace workspace,
    WorkspaceKeys keys,
    GatewaySettings gateway,
    OidcSettings oidc,
    Site site,
    Signer signer,
    ApiTokens tokens,
    LoginLinks links,
    KnownCallers known,
    IConfiguration configuration,
    TimeProvider time,
    ILogger<Logins> logger) : IDisposable
{
    public const string CookiePrefix = "ploinky_login_";
    public const string ProofHeader = InternalHeaders.Prefix + "Proof";

    /// <summary>For WebSockets and event sources, which cannot send a header.</summary>
    public const string ProofParameter = "ploinky_proof";

    private const int MostForOneCaller = 100;

    private readonly PassFile _file = new(workspace, "logins.json", time, logger);
    private readonly TimeSpan _lifetime =
        TimeSpan.FromHours(Math.Min(configuration.Read(new("PLOINKY_LOGIN_HOURS", 12, "hours")).Value, 365 * 24));

    // A login ends when the admin token, or the choice of who is trusted, changes.
    private readonly string _fromAdminToken = signer.Sign("login source", keys.AdminToken);
    private readonly string _fromProvider = signer.Sign("login source", $"{oidc.Trust?.Issuer} {oidc.Client} {oidc.AdminGroup}");

    /// <summary>A browser sends a host's cookies to all its ports, and workspaces run side by side.</summary>
    private readonly string _cookie = CookiePrefix + signer.Sign("cookie name", "")[..8];

    /// <param name="token">What the caller logged in with, unless that was the identity provider.</param>
    public void Start(HttpContext context, Caller caller, string? token)
    {
        var (secret, now, earlier) = (Signer.NewSecret(), time.GetUtcNow(), HashIn(context.Request));
        var source = token is null ? _fromProvider
            : InternalHeaders.KeyMatches(token, keys.AdminToken) ? _fromAdminToken : Pass.HashOf(token);
        _file.Change(passes =>
        {
            var surplus = passes.Where(login => login.Value.Caller.Name == caller.Name).OrderBy(login => login.Value.Created)
                .SkipLast(MostForOneCaller - 1);
            passes.Where(login => login.Key == earlier || !login.Value.IsValidAt(now)).Concat(surplus).ToList()
                .ForEach(login => passes.Remove(login.Key));
            passes[HashOf(secret, context.Request)] = new(caller, now, now + _lifetime) { Source = source };
        });
        context.Response.Cookies.Append(_cookie, secret, CookieFor(context.Request, "/", _lifetime));
    }

    public void End(HttpContext context)
    {
        if (HashIn(context.Request) is { } hash && _file.Find(hash) is not null)
        {
            _file.Change(passes => passes.Remove(hash));
        }

        context.Response.Cookies.Delete(_cookie, CookieFor(context.Request, "/", null));
    }

    public Caller CallerOf(HttpRequest request, AccessRule? rule)
    {
        if (Find(request) is not { } caller || !(site.IsFromOwnPage(request) || (rule.TakesLinks() && Site.IsNavigation(request))))
        {
            return Caller.Anonymous;
        }

        var proof = (string?)request.Headers[ProofHeader] ?? request.Query[ProofParameter].ToString();
        return !caller.IsAdmin || InternalHeaders.KeyMatches(proof, ProofFor(request)!)
            || (rule == AccessRule.AdminPages && Site.IsNavigation(request)) ? known.Saw(caller)
            : gateway.Auth == AuthMode.Local ? Caller.Anonymous
            : new(Callers.BrowserPrefix + caller.Name);
    }

    /// <summary>Who has logged in, whichever page is asking.</summary>
    public Caller? Find(HttpRequest request) =>
        HashIn(request) is { } hash && _file.Find(hash) is { Source: { } source } login
        && login.IsValidAt(time.GetUtcNow())
        && (source == _fromAdminToken || source == _fromProvider || IsCurrentToken(source))
            ? login.Caller
            : null;

    public string? ProofFor(HttpRequest request) => request.Cookies[_cookie] is { } secret ? signer.Sign("proof", secret) : null;

    /// <summary>Lax, because the way back from an identity provider is a link from another site.</summary>
    public CookieOptions CookieFor(HttpRequest request, string path, TimeSpan? lifetime) => new()
    {
        HttpOnly = true,
        SameSite = SameSiteMode.Lax,
        Secure = IsSecure(request),
        Path = path,
        MaxAge = lifetime,
    };

    public void Dispose() => _file.Dispose();

    /// <summary>In an order that reads no file for a token or link that is known.</summary>
    private bool IsCurrentToken(string hash) => (!tokens.Knows(hash) && links.IsCurrent(hash)) || tokens.Find(hash) is not null;

    private string? HashIn(HttpRequest request) =>
        request.Headers.Cookie.Count > 0 && request.Cookies[_cookie] is { } secret ? HashOf(secret, request) : null;

    /// <summary>A secure cookie goes only to servers with the host's certificate, and the address behind TLS is a proxy's.</summary>
    private string HashOf(string secret, HttpRequest request) =>
        Pass.HashOf(IsSecure(request) ? secret : $"{Seat.Of(request.HttpContext)}\n{secret}");

    private bool IsSecure(HttpRequest request) => site.OriginOf(request).StartsWith("https:", StringComparison.Ordinal);
}
