using Ploinky.Core.Network;
using Ploinky.Core.Servers;
using Ploinky.Core.Workloads;
using Ploinky.Router.Tests.Servers;

namespace Ploinky.Router.Tests.Credentials;

public sealed class OAuthTests(OwnServers servers)
{
    [Fact]
    public async Task A_token_that_expires_is_refreshed_without_a_new_login()
    {
        var client = await servers.ConnectAsync("modern", await AddAsync("expiring", seconds: 2));
        var facts = await Eventually.Gives(
            () => client.FactsAsync(), facts => facts["grants"]!.AsArray().Count >= 3, "it was refreshed twice");
        Assert.All(facts["grants"]!.AsArray().GetValues<string>(), grant => Assert.Equal("refresh_token read write /mcp", grant));
    }

    [Fact]
    public async Task A_revoked_token_is_replaced_once_for_all_who_find_it_so()
    {
        var client = await servers.ConnectAsync("legacy", await AddAsync("revoked", refreshToken: null));
        await client.CallAsync("revoke");
        var facts = await Task.WhenAll(Enumerable.Range(0, 10).Select(_ => client.FactsAsync()));
        Assert.Equal(
            ["client_credentials read write /mcp", "client_credentials read write /mcp"],
            facts[^1]["grants"]!.AsArray().GetValues<string>());
    }

    [Fact]
    public async Task Another_router_goes_on_with_the_rotated_refresh_token_and_with_the_session()
    {
        var name = await AddAsync("rotated");
        var client = await servers.ConnectAsync("legacy", name, Client.CanElicit);
        var port = Ports.Free();
        Dictionary<string, string> settings = new(servers.Deployment.Settings) { ["PLOINKY_PORT"] = $"{port}" };
        await using var router = new ServiceProcess(Services.Router, new($"http://127.0.0.1:{port}"), settings);
        await router.StartAsync();

        using var http = new HttpClient { BaseAddress = router.Url };
        var moved = new Client(http, $"/mcps/{name}/mcp", null) { Session = client.Session };
        await using var call = moved.StartCall("ask");
        await moved.AnswerAsync(await call.NextAsync(), "tea");
        Assert.Equal("tea", await call.TextAsync());
        Assert.Equal(2, (await moved.FactsAsync())["grants"]!.AsArray().Count);
    }

    [Fact]
    public async Task A_refresh_token_that_is_refused_is_reported_without_its_value()
    {
        var reply = await servers.Deployment.Mcp(await AddAsync("spent", refreshToken: "spent-long-ago")).SendAsync("ping");
        Assert.Contains("no longer accepts the refresh token", (string?)reply["error"]!["message"]);
        Assert.DoesNotContain("spent-long-ago", reply.ToJsonString());
    }

    [Theory]
    [InlineData("""{"client_id":"a","token_url":"http://example.com/token"}""", "token_url must be an https URL")]
    [InlineData("""{"client_id":"a","issuer":"https://example.com"}""", "needs the name of a secret")]
    [InlineData("""{"client_id":"a","client_secret":"s"}""", "needs \"issuer\" or \"token_url\"")]
    [InlineData("""{"client_id":"a","issuer":"https://example.com","refresh_token":"unset"}""", "The secret 'unset' is not set")]
    public async Task A_configuration_that_cannot_work_says_why(string auth, string cause)
    {
        var name = $"bad{Guid.NewGuid():N}";
        servers.Workspace.AddServer(name, $$"""{"remote_url":"http://127.0.0.1:{{Ports.Free()}}/mcp","remote_auth_config":{{auth}} }""");
        Assert.Contains(cause, (await servers.Deployment.WaitForAsync(name, WorkloadState.Error)).StatusContext);
    }

    private async Task<string> AddAsync(string name, int seconds = 3600, string? refreshToken = "first-refresh-token")
    {
        var (_, site) = await servers.StartRemoteAsync("legacy http oauth", new() { ["TOKEN_SECONDS"] = $"{seconds}" });
        var secrets = new SecretStore(servers.Workspace.Layout);
        secrets.Set($"{name}-secret", "s:cret");
        secrets.Set($"{name}-token", refreshToken ?? "unused");
        var auth = new
        {
            issuer = refreshToken is null ? null : $"{site}/realm",
            token_url = refreshToken is null ? $"{site}/token" : null,
            client_id = "router",
            client_secret = $"{name}-secret",
            refresh_token = refreshToken is null ? null : $"{name}-token",
            scopes = (string[])["read", "write"],
        };
        return await servers.AddConfigAsync(name, new { remote_url = $"{site}/mcp" }, new { remote_auth_config = auth });
    }
}
