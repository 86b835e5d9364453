using System.Text.RegularExpressions;
using Ploinky.Router.Access;

namespace Ploinky.Router.Tests.Access;

/// <summary>Every route that the running Router has, against every kind of caller.</summary>
public sealed partial class AccessMatrixTests(SecuredGateway secured, Gateway local) : SecuredTest(secured)
{
    /// <summary>Who is meant to use the routes that start so. The longest start counts, and a route with none fails the tests.</summary>
    private static readonly Dictionary<string, AccessRule> Meant = new()
    {
        ["/health"] = AccessRule.Anyone,
        ["/MCPBrowserClient.js"] = AccessRule.Anyone,
        ["/.well-known/oauth-protected-resource"] = AccessRule.Anyone,
        ["/auth/login"] = AccessRule.Anyone,
        ["/auth/logout"] = AccessRule.Anyone,
        ["/auth/callback"] = AccessRule.Anyone,
        ["/auth/whoami"] = AccessRule.Anyone,
        ["/auth/agent-token"] = AccessRule.Anyone,
        ["/dashboard/assets"] = AccessRule.Anyone,
        ["/dashboard/auth"] = AccessRule.Anyone,
        ["/dashboard/whoami"] = AccessRule.Anyone,
        ["/webtty/auth"] = AccessRule.Anyone,
        ["/webtty/whoami"] = AccessRule.Anyone,
        ["/webchat/auth"] = AccessRule.Anyone,
        ["/webchat/whoami"] = AccessRule.Anyone,
        ["/webchat/guest"] = AccessRule.Anyone,
        ["/status"] = AccessRule.Readers,
        ["/blobs"] = AccessRule.Readers,
        ["/explorer"] = AccessRule.Readers,
        ["/{agent}/IDE-plugins"] = AccessRule.Readers,
        ["/api/doc"] = AccessRule.Readers,
        ["/api/openapi.json"] = AccessRule.Readers,
        ["/v0.1/servers"] = AccessRule.Readers,
        ["/{**path}"] = AccessRule.Readers,
        ["/mcp"] = AccessRule.Clients,
        ["/mcps"] = AccessRule.Clients,
        ["/sse"] = AccessRule.Clients,
        ["/apis"] = AccessRule.Clients,
        ["/api/{workload}"] = AccessRule.Clients,
        ["/tasks"] = AccessRule.Clients,
        ["/getTaskStatus"] = AccessRule.Clients,
        ["/api/v1beta"] = AccessRule.Admin,
        ["/auth/account"] = AccessRule.AdminPages,
        ["/dashboard"] = AccessRule.AdminPages,
        ["/webtty"] = AccessRule.AdminPages,
        ["/webchat"] = AccessRule.AdminPages,
        ["/internal"] = AccessRule.Services,
    };

    private enum Standing
    {
        Stranger,
        Client,
        Admin,
    }

    [GeneratedRegex(@"\{[^}]*\}")]
    private static partial Regex Parameter { get; }

    [Fact]
    public async Task Every_route_has_the_rule_that_is_meant_for_it()
    {
        var routes = await RoutesAsync(Ploinky);
        Assert.True(routes.Count >= Meant.Count);
        Assert.All(routes, route => Assert.Equal(MeantFor(route.Pattern), route.Rule));
    }

    [Fact]
    public async Task Every_route_answers_each_kind_of_caller_as_its_rule_says()
    {
        var revoked = await Secured.ApiTokenAsync(new { name = "matrix-revoked" });
        await Ploinky.Admin.DeleteAsync("/api/v1beta/tokens/matrix-revoked");
        var (user, admin) = (await Secured.UserAsync("alice", "readers"), await Secured.UserAsync("root", "operators"));
        var foreign = await Secured.MintAsync(new { sub = "root", aud = SecuredGateway.Audience }, Secured.OtherIssuer);
        (string Kind, string? Token, Standing Standing)[] holders =
        [
            ("anonymous", null, Standing.Stranger),
            ("wrong", "wrong", Standing.Stranger),
            ("revoked", revoked, Standing.Stranger),
            ("expired API token", await Secured.ApiTokenAsync(new { name = "old", expires_in = "1ms" }), Standing.Stranger),
            ("expired JWT", await Secured.MintAsync(new { sub = "root", aud = SecuredGateway.Audience, exp = 1 }), Standing.Stranger),
            ("other audience", await Secured.MintAsync(new { sub = "root", aud = "urn:other" }), Standing.Stranger),
            ("other issuer", foreign, Standing.Stranger),
            ("wrong signature", admin[..admin.LastIndexOf('.')] + user[user.LastIndexOf('.')..], Standing.Stranger),
            ("limited API token", await Secured.ApiTokenAsync(new { name = "matrix" }), Standing.Client),
            ("limited user", user, Standing.Client),
            ("agent", (await Secured.AgentCredentialsAsync())[1], Standing.Client),
            ("admin API token", await Secured.ApiTokenAsync(new { name = "matrix-admin", admin = true }), Standing.Admin),
            ("admin user", admin, Standing.Admin),
            ("admin token", Deployment.AdminToken, Standing.Admin),
        ];

        List<string> faults = [];
        var routes = await RoutesAsync(Ploinky);
        foreach (var (kind, token, standing) in holders)
        {
            faults.AddRange(await FaultsAsync(routes, kind, Secured.With(token), standing, openToStrangers: false));
        }

        var browser = new Browser(Ploinky.Url);
        await browser.OpenAsync($"/auth/login?token={Deployment.AdminToken}");
        routes.RemoveAll(route => route.Pattern == "/auth/logout");
        faults.AddRange(await FaultsAsync(routes, "an agent's page", browser.Script, Standing.Client, openToStrangers: false));
        Assert.True(faults.Count == 0, string.Join('\n', faults));
    }

    [Fact]
    public async Task With_no_login_needed_management_is_still_closed() => Assert.Empty(
        await FaultsAsync(await RoutesAsync(local.Deployment), "anyone", local.Deployment.Http, Standing.Stranger, openToStrangers: true));

    private static string MeantFor(string pattern) =>
        Meant.Where(row => $"{pattern}/".StartsWith($"{row.Key}/", StringComparison.Ordinal)).OrderBy(row => row.Key.Length)
            .Select(row => $"{row.Value}").LastOrDefault() ?? $"a row for {pattern} in {nameof(AccessMatrixTests)}";

    private static async Task<List<Route>> RoutesAsync(Deployment deployment) =>
    [
        .. from route in (await JsonOf(deployment.Admin.GetAsync("/api/v1beta/access")))["routes"]!.AsArray()
           from method in route["methods"]!.AsArray() is { Count: > 0 } methods ? methods.GetValues<string>() : ["GET", "POST", "DELETE"]
           select new Route((string)route["pattern"]!, method, (string?)route["rule"]),
    ];

    private static async Task<List<string>> FaultsAsync(
        List<Route> routes, string kind, HttpClient client, Standing standing, bool openToStrangers)
    {
        List<string> faults = [];
        foreach (var route in routes)
        {
            var expected = (Enum.Parse<AccessRule>(MeantFor(route.Pattern)), standing) switch
            {
                (AccessRule.Services, _) => "hidden",
                (AccessRule.Anyone, _) or (_, Standing.Admin) => "let in",
                (AccessRule.Admin or AccessRule.AdminPages, Standing.Client) => "forbidden",
                (AccessRule.Readers or AccessRule.Clients, _) when standing == Standing.Client || openToStrangers => "let in",
                _ => "challenged",
            };
            using var request = new HttpRequestMessage(new(route.Method), Parameter.Replace(route.Pattern, "nothing"));
            using var response = await client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
            var outcome = (int)response.StatusCode switch
            {
                401 when response.Headers.WwwAuthenticate.Count > 0 => "challenged",
                403 => "forbidden",
                429 => "throttled",
                404 when (await response.Content.ReadAsStringAsync()).Contains("Nothing answers here.") => "hidden",
                _ => "let in",
            };
            faults.AddRange(outcome == expected ? [] : [$"{kind}: {route.Method} {route.Pattern} was {outcome}, not {expected}"]);
        }

        return faults;
    }

    private sealed record Route(string Pattern, string Method, string? Rule);
}
