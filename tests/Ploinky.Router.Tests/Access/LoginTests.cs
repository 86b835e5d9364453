using System.Net;
using System.Net.Http.Json;
using System.Net.Sockets;
using Ploinky.Router.Login;

namespace Ploinky.Router.Tests.Access;

public sealed class LoginTests(SecuredGateway secured, Gateway local) : SecuredTest(secured)
{
    private const string Management = "/api/v1beta/workloads";
    private const string Tool = "/apis/worker/echo?message=hi";

    [Fact]
    public async Task A_page_sends_a_stranger_to_the_provider_and_back_to_itself()
    {
        var browser = new Browser(Ploinky.Url, "alice");
        var page = await browser.OpenAsync("/worker/?tab=a%20b");

        Assert.Equal("/worker/?tab=a%20b", page.RequestMessage!.RequestUri!.PathAndQuery);
        Assert.Contains("An agent's page", await page.Content.ReadAsStringAsync());
        var me = await WhoAmIAsync(browser.Script);
        Assert.Equal(("user:alice", "readers"), ($"{me["name"]}", $"{me["claims"]!["groups"]![0]}"));
        Assert.Equal((200, 403), (await StatusOf(browser.Script.GetAsync(Tool)), await StatusOf(browser.OpenAsync("/auth/account"))));
    }

    [Fact]
    public async Task Only_the_browser_that_began_a_login_can_finish_it()
    {
        var (first, second) = (new Browser(Ploinky.Url, "alice"), new Browser(Ploinky.Url));
        var callback = (await first.OpenAsync("/auth/login", stopAt: "/auth/callback")).Headers.Location!.ToString();

        Assert.Equal(401, await StatusOf(second.OpenAsync(callback)));
        Assert.Equal(302, await StatusOf(first.Bar.GetAsync(callback)));
        Assert.Equal(401, await StatusOf(first.Bar.GetAsync(callback)));
    }

    [Fact]
    public async Task The_providers_refusal_is_shown_as_text() =>
        Assert.Contains("No &lt;thanks&gt;", await (await new Browser(Ploinky.Url).OpenAsync("/auth/login")).Content.ReadAsStringAsync());

    [Theory]
    [InlineData("oidc", "/auth/account", "browser:user:root", 403)]
    [InlineData("oidc", $"/auth/account?token={Deployment.AdminToken}", "browser:admin", 403)]
    [InlineData("local", $"/auth/login?token={Deployment.AdminToken}", "anonymous", 401)]
    public async Task An_admins_login_manages_only_from_the_admins_own_pages(string mode, string link, string elsewhere, int refusal)
    {
        var browser = new Browser(mode == "local" ? local.Deployment.Url : Ploinky.Url, "root");
        var page = await browser.OpenAsync(link);
        var proof = Browser.ProofIn(page)!;

        Assert.Equal("/auth/account", page.RequestMessage!.RequestUri!.PathAndQuery);
        Assert.Equal("same-origin", page.Headers.GetValues("Cross-Origin-Opener-Policy").Single());
        Assert.Equal(200, await StatusOf(browser.Client(("X-Ploinky-Proof", proof)).GetAsync(Management)));
        Assert.Equal(200, await StatusOf(browser.Script.GetAsync($"{Management}?ploinky_proof={proof}")));

        // All that an agent's page, in the same browser and at the same origin, could try.
        Assert.Equal(elsewhere, $"{(await WhoAmIAsync(browser.Script))["name"]}");
        Assert.Equal(refusal, await StatusOf(browser.Script.GetAsync(Management)));
        Assert.Equal(refusal, await StatusOf(browser.Bar.GetAsync(Management)));
        Assert.Null(Browser.ProofIn(await browser.Script.GetAsync("/auth/account")));
        Assert.Null(Browser.ProofIn(await browser.Client(("Sec-Fetch-Dest", "iframe")).GetAsync("/auth/account")));
        Assert.Null(Browser.ProofIn(await browser.Client(("Accept", "text/html")).GetAsync("/auth/account")));
        Assert.Null(Browser.ProofIn(await browser.Bar.GetAsync("/worker/")));
        Assert.Equal(403, await StatusOf(browser.Client(("Service-Worker", "script")).GetAsync("/worker/")));
        Assert.Equal(401, await StatusOf(new Browser(browser.Bar.BaseAddress!).Client(("X-Ploinky-Proof", proof)).GetAsync(Management)));
    }

    [Theory]
    [InlineData("Origin", SecuredGateway.Guest)]
    [InlineData("Origin", "http://127.0.0.1:1")]
    [InlineData("Origin", "null")]
    [InlineData("Sec-Fetch-Site", "same-site")]
    [InlineData("Accept", "text/html")]
    public async Task A_login_does_not_count_for_another_sites_request(string header, string value)
    {
        var browser = new Browser(Ploinky.Url, "alice");
        await browser.OpenAsync("/auth/login");
        Assert.Equal(401, await StatusOf(browser.Client((header, value)).GetAsync(Tool)));
    }

    [Fact]
    public async Task A_login_ends_with_logging_out_and_with_its_token()
    {
        var token = await Secured.ApiTokenAsync(new { name = "laptop" });
        var (first, second) = (new Browser(Ploinky.Url), new Browser(Ploinky.Url));
        var cookie = (await first.Script.PostAsJsonAsync("/auth/login", new { token })).Headers.GetValues("Set-Cookie").Single();
        await second.Script.PostAsync("/auth/login", new FormUrlEncodedContent([new("token", $" {token}\r\n")]));
        var copy = new Browser(Ploinky.Url).Client(("Cookie", cookie.Split(';')[0]));
        Assert.EndsWith("samesite=lax; httponly", cookie);
        Assert.Equal(403, await StatusOf(first.Client(("Origin", "https://other.example")).PostAsync("/auth/logout", null)));
        Assert.Equal(200, await StatusOf(copy.GetAsync(Tool)));

        await first.Script.PostAsync("/auth/logout", null);
        Assert.Equal((401, 200), (await StatusOf(copy.GetAsync(Tool)), await StatusOf(second.Script.GetAsync(Tool))));

        await Ploinky.Admin.DeleteAsync("/api/v1beta/tokens/laptop");
        Assert.Equal(401, await StatusOf(second.Script.GetAsync(Tool)));
    }

    [Theory]
    [InlineData("127.0.0.1", 200)]
    [InlineData("127.0.0.2", 401)]
    public async Task A_login_counts_only_from_the_address_where_it_was_made(string address, int status)
    {
        var browser = new Browser(Ploinky.Url, "alice");
        await browser.OpenAsync("/auth/login");
        using var socket = new TcpClient(new IPEndPoint(IPAddress.Parse(address), 0));
        await socket.ConnectAsync(IPAddress.Loopback, Ploinky.Url.Port);
        using var elsewhere = new HttpClient(
            new SocketsHttpHandler { CookieContainer = browser.Cookies, ConnectCallback = (_, _) => new(socket.GetStream()) });

        Assert.Equal(status, await StatusOf(elsewhere.GetAsync(new Uri(Ploinky.Url, Tool))));
    }

    [Theory]
    [InlineData(AddressFamily.InterNetwork)]
    [InlineData(AddressFamily.InterNetworkV6)]
    public async Task A_seat_on_this_machine_is_one_users(AddressFamily family)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only Linux tells whose a socket is.");
        using var socket = family == AddressFamily.InterNetwork
            ? new Socket(family, SocketType.Stream, ProtocolType.Tcp)
            : new Socket(SocketType.Stream, ProtocolType.Tcp);
        await socket.ConnectAsync(IPAddress.Loopback, Ploinky.Url.Port);
        var (near, far) = ((IPEndPoint)socket.LocalEndPoint!, (IPEndPoint)socket.RemoteEndPoint!);
        var user = File.ReadLines("/proc/self/status").Single(line => line.StartsWith("Uid:", StringComparison.Ordinal)).Split('\t')[1];

        Assert.Equal(user, Seat.OwnerOf(near, far));
        Assert.Null(Seat.OwnerOf(new(IPAddress.Parse("127.0.0.2"), near.Port), far));
    }

    [Theory]
    [InlineData("//other.example/")]
    [InlineData("/\\other.example/")]
    [InlineData("/\t/other.example/")]
    [InlineData("https://other.example/")]
    public async Task A_login_never_leads_to_another_site(string returnTo)
    {
        var link = $"/auth/login?token={Deployment.AdminToken}&returnTo={Uri.EscapeDataString(returnTo)}";
        Assert.Equal("/auth/account", $"{(await new Browser(Ploinky.Url).Bar.GetAsync(link)).Headers.Location}");
    }
}
