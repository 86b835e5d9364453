using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Ploinky.Router.Tests.Access;

public sealed class OutgoingIdentityTests(SecuredGateway secured) : SecuredTest(secured)
{
    [Fact]
    public async Task No_credential_of_a_callers_reaches_a_backend_unless_that_is_configured()
    {
        var (token, browser) = (await Secured.UserAsync("alice"), new Browser(Ploinky.Url));
        var proof = Browser.ProofIn(await browser.OpenAsync($"/auth/login?token={Deployment.AdminToken}"))!;
        browser.Cookies.SetCookies(Ploinky.Url, "theme=dark");
        var seen = await JsonOf(browser.Client(("X-Ploinky-Proof", proof)).GetAsync($"/apis/mirror/x?a=1&ploinky_proof={proof}"));

        Assert.Equal(("/api/x?a=1", "theme=dark"), ($"{seen["url"]}", $"{seen["headers"]!["cookie"]}"));
        Assert.DoesNotContain(proof, seen.ToJsonString());
        Assert.Null((await Secured.Mcp(token, "plain").CallAsync("who"))["authorization"]);
        Assert.Null(await SeenByAsync("mirror", token));
        Assert.Equal($"Bearer {token}", await SeenByAsync("trusted", token));
        Assert.Null(await SeenByAsync("trusted", Deployment.AdminToken));
    }

    [Fact]
    public async Task A_server_that_asks_for_the_callers_token_gets_that_and_never_one_of_ploinkys_own()
    {
        var token = await Secured.UserAsync("alice");
        Assert.Equal($"Bearer {token}", $"{(await Secured.Mcp(token, "forwarding").CallAsync("who"))["authorization"]}");
        Assert.Equal("not_authenticated", await RefusalAsync(Secured.Mcp(Deployment.AdminToken, "forwarding")));
    }

    [Fact]
    public async Task Each_callers_token_is_exchanged_once_for_one_that_is_for_the_server()
    {
        var alice = Secured.Mcp(await Secured.UserAsync("alice"), "exchanging");
        var bob = Secured.Mcp(await Secured.UserAsync("bob"), "exchanging");
        await alice.ResultAsync("initialize", new { protocolVersion = "2025-06-18" });
        var (first, other, again) = (await alice.CallAsync("who"), await bob.CallAsync("who"), await alice.CallAsync("who"));
        var ofTask = await new RawMcpClient(Secured.ServiceFor("user:alice"), "/mcps/exchanging/mcp").CallAsync("who");

        var claims = first["claims"]!;
        Assert.Equal(("alice", "urn:backend", "read write"), ($"{claims["sub"]}", $"{claims["aud"]}", $"{claims["scope"]}"));
        Assert.Equal("bob", $"{other["claims"]!["sub"]}");
        Assert.All([again, ofTask], later => Assert.Equal($"{first["authorization"]}", $"{later["authorization"]}"));
    }

    [Fact]
    public async Task A_call_whose_exchange_is_refused_is_not_sent()
    {
        var reply = await Secured.Mcp(await Secured.UserAsync("unwelcome"), "exchanging").SendAsync("tools/call", new { name = "who" });
        Assert.Contains("invalid_grant", $"{reply["error"]!["message"]}");
    }

    [Fact]
    public async Task A_server_with_its_own_provider_takes_its_own_users_alone_however_it_is_reached()
    {
        var own = await Secured.MintAsync(new { sub = "alice", aud = "urn:private", groups = "operators" }, Secured.OtherIssuer);
        var (outsider, apiToken) = (await Secured.UserAsync("alice"), await Secured.ApiTokenAsync(new { name = "outsider" }));
        var challenge = (await Secured.Mcp(null, "private").PostAsync("{}")).Headers.WwwAuthenticate.Single().Parameter!;
        var metadata = (await Ploinky.Http.GetFromJsonAsync<JsonNode>(challenge.Split('"')[1]))!;

        Assert.Equal(Secured.OtherIssuer, $"{metadata["authorization_servers"]![0]}");
        Assert.Equal($"{Ploinky.Url}mcps/private/mcp", $"{metadata["resource"]}");
        await Secured.Mcp(own, "private").CallAsync("who");
        Assert.Equal(401, await StatusOf(Secured.Mcp(own, "plain").PostAsync("{}")));
        Assert.Equal(401, await StatusOf(Secured.Mcp(outsider, "private").PostAsync("{}")));
        Assert.Equal(401, await StatusOf(Secured.With(apiToken).GetAsync("/apis/private/who")));
        Assert.Equal("not_authenticated", await RefusalAsync(Secured.Mcp(outsider), agent: "private"));
        Assert.Equal("not_authenticated", await RefusalAsync(new(Secured.ServiceFor("user:alice"), "/mcps/private/mcp")));
        Assert.Equal("not_authenticated", await RefusalAsync(new(Secured.ServiceFor("user:private/alice"), "/mcps/plain/mcp")));
        Assert.DoesNotContain("private", (await Secured.Mcp(outsider).ResultAsync("tools/list")).ToJsonString());
    }

    private static async Task<string> RefusalAsync(RawMcpClient client, string? agent = null) =>
        (string?)(await client.SendAsync("tools/call", agent is null ? new { name = "who" } : new { name = "who", agent }))
            ["error"]?["data"]?["reason"] ?? "none";

    private async Task<string?> SeenByAsync(string agent, string token) =>
        (string?)(await JsonOf(Secured.With(token).GetAsync($"/apis/{agent}/x")))["headers"]!["authorization"];
}
