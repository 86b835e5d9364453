using System.Buffers.Text;
using System.Net;
using System.Net.Http.Json;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;
using Ploinky.Core.Network;

namespace Ploinky.Router.Tests.Access;

public sealed class BearerTests(SecuredGateway secured) : SecuredTest(secured)
{
    private const string Tool = "/apis/worker/echo?message=hi";
    private const string Tokens = "/api/v1beta/tokens";

    [Fact]
    public async Task The_official_client_finds_the_provider_from_a_refusal_and_logs_in() =>
        Assert.Contains(
            "logged in", await TestProcess.RunAsync("node", [SecuredGateway.Script("oauth-client"), $"{Ploinky.Url}mcps/worker/mcp"]));

    [Fact]
    public async Task A_virtual_servers_own_users_reach_its_members_through_it_alone()
    {
        Task<string> UserAsync(params string[] groups) =>
            Secured.MintAsync(new { sub = "a", aud = "urn:club", groups }, Secured.OtherIssuer);
        Task<int> StatusAsync(string token, string path) => StatusOf(Secured.With(token).GetAsync($"/apis/{path}?message=hi"));
        var member = await UserAsync("members");

        Assert.Equal(200, await StatusAsync(member, "club/worker_echo"));
        Assert.Equal(403, await StatusAsync(await UserAsync(), "club/worker_echo"));
        Assert.Equal(401, await StatusAsync(await Secured.UserAsync("alice", "members"), "club/worker_echo"));
        Assert.Equal(401, await StatusAsync(member, "club/private_who"));
        Assert.Equal((401, 401), (await StatusAsync(member, "worker/echo"), await StatusAsync(member, "default/worker_echo")));
        Assert.Equal(401, await StatusOf(Secured.ServiceFor("user:club/a").GetAsync(Tool)));
    }

    [Fact]
    public async Task A_token_that_was_asked_for_one_url_opens_no_other()
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, $"{Secured.Issuer}/token")
        {
            Headers = { Authorization = Basic("machine", SecuredGateway.ClientSecret) },
            Content = new FormUrlEncodedContent(
                [new("grant_type", "client_credentials"), new("resource", $"{Ploinky.Url}mcps/worker/mcp")]),
        };
        var token = (string)(await JsonOf(Ploinky.Http.SendAsync(request)))["access_token"]!;

        Assert.Contains("hi", await Secured.Mcp(token, "worker").CallTextAsync("echo", new { message = "hi" }));
        Assert.Equal(401, await StatusOf(Secured.Mcp(token, "mirror").PostAsync("{}")));
        Assert.Equal(401, await StatusOf(Secured.Mcp(token).PostAsync("{}")));
    }

    [Theory]
    [InlineData("""{ "sub": "a", "aud": "urn:ploinky", "exp": null }""", "not a valid JWT")]
    [InlineData("""{ "sub": "a", "aud": "urn:ploinky", "nbf": 4e9 }""", "not valid yet")]
    [InlineData("""{ "sub": "a" }""", "another audience")]
    [InlineData("""{ "aud": "urn:ploinky" }""", "no subject")]
    [InlineData("""{ "sub": "admin", "aud": "urn:ploinky" }""", "Ploinky's own names")]
    [InlineData("""{ "sub": "agent:worker", "aud": "urn:ploinky" }""", "Ploinky's own names")]
    public async Task A_signed_token_is_still_refused_with_the_reason(string claims, string reason) => Assert.Contains(
        reason, $"{(await JsonOf(Secured.With(await Secured.MintAsync(JsonNode.Parse(claims)!)).GetAsync(Tool)))["detail"]}");

    [Theory]
    [InlineData("""{"alg":"none"}""")]
    [InlineData("""{"alg":"HS256"}""")]
    [InlineData("""{"alg":""")]
    public async Task A_token_with_no_real_signature_is_refused(string header)
    {
        var claims = (await Secured.UserAsync("alice")).Split('.')[1];
        var unsigned = $"{Base64Url.EncodeToString(Encoding.UTF8.GetBytes(header))}.{claims}.";
        Assert.Equal(401, await StatusOf(Secured.With(unsigned).GetAsync(Tool)));
    }

    [Fact]
    public async Task A_token_that_was_accepted_stops_working_when_it_expires()
    {
        var (client, lifetime) = ((HttpClient?)null, 0);
        await Eventually.Holds(
            async () =>
            {
                var exp = DateTimeOffset.UtcNow.ToUnixTimeSeconds() + (lifetime += 2);
                client = Secured.With(await Secured.MintAsync(new { sub = "brief", aud = SecuredGateway.Audience, exp }));
                return (bool)(await WhoAmIAsync(client))["ok"]!;
            },
            "a short-lived token is accepted");
        await Eventually.Holds(async () => !(bool)(await WhoAmIAsync(client!))["ok"]!, "it has expired");
    }

    [Fact]
    public async Task A_new_signing_key_is_fetched_when_a_token_names_it()
    {
        await WhoAmIAsync(Secured.With(await Secured.UserAsync("alice")));
        var client = Secured.With(await Secured.MintAsync(new { sub = "alice", aud = SecuredGateway.Audience }, path: "mint-rotated"));
        await Eventually.Holds(async () => (bool)(await WhoAmIAsync(client))["ok"]!, "the new key is known");
    }

    [Fact]
    public async Task An_api_token_is_stored_hashed_and_ends_when_it_is_revoked()
    {
        var token = await Secured.ApiTokenAsync(JsonNode.Parse("""{ "name": "ci", "groups": ["readers"], "expires_in": "90d" }""")!);
        var (client, service) = (Secured.With(token), new RawMcpClient(Secured.ServiceFor("token:ci"), "/mcps/worker/mcp"));

        Assert.Equal("""{"sub":"token:ci","name":"ci","groups":["readers"]}""", (await WhoAmIAsync(client))["claims"]!.ToJsonString());
        Assert.DoesNotContain(token[4..], File.ReadAllText(Secured.Workspace.PathOf(".ploinky/state/api-tokens.json")));
        Assert.DoesNotContain(token[4..], await Ploinky.Admin.GetStringAsync(Tokens));
        Assert.Equal(409, await StatusOf(Ploinky.Admin.PostAsJsonAsync(Tokens, new { name = "ci" })));
        await service.CallAsync("echo", new { message = "a task of its holder's" });

        Assert.Equal(204, await StatusOf(Ploinky.Admin.DeleteAsync($"{Tokens}/ci")));
        Assert.Equal(401, await StatusOf(client.GetAsync(Tool)));
        Assert.Contains("no longer known", $"{(await service.SendAsync("tools/call", new { name = "echo" }))["error"]}");
        Assert.Equal(404, await StatusOf(Ploinky.Admin.DeleteAsync($"{Tokens}/ci")));
    }

    [Theory]
    [InlineData("{}", "needs \"name\"")]
    [InlineData("""{ "name": "../x" }""", "cannot be named")]
    [InlineData("""{ "name": "x", "expires_in": "soon" }""", "expires_in must be a time")]
    [InlineData("""{ "name": "x", "expires": "1h" }""", "\"expires\" is not part of a token")]
    public async Task A_bad_request_for_a_token_says_what_is_wrong(string body, string reason) =>
        Assert.Contains(reason, $"{(await JsonOf(Ploinky.Admin.PostAsync(Tokens, new StringContent(body))))["detail"]}");

    [Fact]
    public async Task Tokens_logins_and_the_claims_that_a_task_needs_outlive_the_router()
    {
        var (token, browser) = (await Secured.ApiTokenAsync(new { name = "lasting" }), new Browser(Ploinky.Url));
        await browser.OpenAsync($"/auth/login?token={token}");
        var jwt = await Secured.MintAsync(new { sub = "zoë/1", aud = SecuredGateway.Audience, roles = "editors", team = "blue" });
        var name = (string)(await WhoAmIAsync(Secured.With(jwt)))["name"]!;

        await Secured.RestartRouterAsync();

        var claims = (await WhoAmIAsync(Secured.ServiceFor(name)))["claims"]!;
        Assert.Equal(("zoë/1", "editors", "blue"), ($"{claims["sub"]}", $"{claims["groups"]![0]}", $"{claims["team"]}"));
        Assert.Equal("token:lasting", $"{(await WhoAmIAsync(Secured.With(token)))["name"]}");
        Assert.Equal("token:lasting", $"{(await WhoAmIAsync(browser.Script))["name"]}");
    }

    [Fact]
    public async Task An_agent_trades_its_client_credentials_for_a_token_of_its_own()
    {
        var (id, secret) = await Secured.AgentCredentialsAsync() is [var first, var second] ? (first, second) : default;
        var grant = await JsonOf(Ploinky.Http.PostAsJsonAsync("/auth/agent-token", new { client_id = id, client_secret = secret }));
        using var asOAuth = new HttpRequestMessage(HttpMethod.Post, "/auth/agent-token")
        {
            Headers = { Authorization = Basic(id, secret) },
            Content = new FormUrlEncodedContent([new("grant_type", "client_credentials")]),
        };

        Assert.Equal("agent:worker", $"{(await WhoAmIAsync(Secured.With($"{grant["access_token"]}")))["name"]}");
        Assert.Equal(401, await StatusOf(Secured.With($"{grant["access_token"]}".Replace(".worker", ".mirror")).GetAsync(Tool)));
        Assert.Equal(200, await StatusOf(Ploinky.Http.SendAsync(asOAuth)));
        var asAnother = new { client_id = "mirror", client_secret = secret };
        Assert.Equal(401, await StatusOf(Ploinky.Http.PostAsJsonAsync("/auth/agent-token", asAnother)));
    }

    [Fact]
    public async Task A_session_belongs_to_the_caller_who_opened_it()
    {
        var (alice, bob) = (Secured.Mcp(await Secured.UserAsync("alice")), Secured.Mcp(await Secured.UserAsync("bob")));
        var hello = await alice.PostAsync("""{"jsonrpc":"2.0","id":1,"method":"initialize","params":{"protocolVersion":"2025-06-18"}}""");
        var renewed = Secured.Mcp(await Secured.UserAsync("alice"));
        bob.Session = renewed.Session = hello.Headers.GetValues("Mcp-Session-Id").Single();

        Assert.Equal("unknown_session", $"{(await bob.SendAsync("ping"))["error"]!["data"]!["reason"]}");
        Assert.NotNull(await renewed.ResultAsync("ping"));
    }

    [Fact]
    public async Task An_address_that_keeps_guessing_must_wait_and_nobody_else_need()
    {
        using var guesser = new HttpClient(new SocketsHttpHandler
        {
            ConnectCallback = async (context, cancellation) =>
            {
                var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
                socket.Bind(new IPEndPoint(IPAddress.Parse("127.0.0.2"), 0));
                await socket.ConnectAsync(context.DnsEndPoint, cancellation);
                return new NetworkStream(socket, ownsSocket: true);
            },
        })
        { BaseAddress = Ploinky.Url };
        Task<HttpResponseMessage> TryAsync(string token) => guesser.PostAsJsonAsync("/auth/login", new { token });
        Task<int> CallAsync(string token) =>
            StatusOf(guesser.SendAsync(new(HttpMethod.Get, Tool) { Headers = { Authorization = new("Bearer", token) } }));
        var unguessable = await Secured.ApiTokenAsync(new { name = "unguessable" });

        for (var attempt = 0; attempt < 2 * SecuredGateway.MostFailures; attempt++)
        {
            Assert.Equal(401, await StatusOf(TryAsync($"guess {Math.Max(0, attempt - SecuredGateway.MostFailures)}")));
        }

        var refused = await TryAsync(Deployment.AdminToken);
        Assert.Equal(HttpStatusCode.TooManyRequests, refused.StatusCode);
        Assert.InRange(refused.Headers.RetryAfter!.Delta!.Value.TotalSeconds, 1, 60);
        Assert.Equal((429, 429, 200), (await CallAsync("another"), await CallAsync(Deployment.AdminToken), await CallAsync(unguessable)));
        Assert.Equal(200, await StatusOf(Ploinky.Admin.GetAsync(Tool)));
    }

    [Theory]
    [InlineData(SecuredGateway.Guest, true)]
    [InlineData("https://other.example", false)]
    public async Task Only_the_origins_that_are_named_pass_a_preflight_and_never_with_cookies(string origin, bool passes)
    {
        using var request = new HttpRequestMessage(HttpMethod.Options, "/mcp")
        {
            Headers = { { "Origin", origin }, { "Access-Control-Request-Method", "POST" } },
        };
        var headers = (await Ploinky.Http.SendAsync(request)).Headers;
        Assert.Equal(passes, headers.Contains("Access-Control-Allow-Origin"));
        Assert.False(headers.Contains("Access-Control-Allow-Credentials"));
    }

    [Fact]
    public async Task No_token_reaches_the_log()
    {
        var token = await Secured.MintAsync(new { sub = "alice", aud = "urn:other" });
        await Secured.With(token).GetAsync(Tool);
        Assert.DoesNotContain(token.Split('.')[2], Ploinky[Services.Router].Process.Output);
        Assert.DoesNotContain(Deployment.AdminToken, Ploinky[Services.Router].Process.Output);
    }

    private static System.Net.Http.Headers.AuthenticationHeaderValue Basic(string id, string secret) =>
        new("Basic", Convert.ToBase64String(Encoding.ASCII.GetBytes($"{id}:{Uri.EscapeDataString(secret)}")));
}
