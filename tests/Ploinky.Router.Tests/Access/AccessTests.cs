using System.Net;
using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Network;

namespace Ploinky.Router.Tests.Access;

public sealed class AccessTests(Gateway gateway)
{
    private const string Tool = "/apis/demo/echo?message=hi";
    private const string Management = "/api/v1beta/workloads";

    [Theory]
    [InlineData(Tool, "Host", "localhost:PORT", 200)]
    [InlineData(Tool, "Host", "rebound.example:PORT", 403)]
    [InlineData(Tool, "Origin", "http://127.0.0.1:PORT", 200)]
    [InlineData(Tool, "Origin", "http://127.0.0.1:1", 403)]
    [InlineData(Tool, "Origin", "https://site.example", 403)]
    [InlineData(Tool, "Origin", "null", 403)]
    [InlineData(Tool, "Sec-Fetch-Site", "cross-site", 403)]
    [InlineData(Management, "Accept", "*/*", 401)]
    [InlineData(Management, "Authorization", "Bearer wrong", 401)]
    [InlineData(Management, "Authorization", $"Bearer {Deployment.AdminToken}", 200)]
    [InlineData(Management, "X-Ploinky-Caller", "admin", 401)]
    [InlineData("/internal/routes", "Authorization", $"Bearer {Deployment.AdminToken}", 404)]
    [InlineData("/mcps/demo/%252e%252e/mcp", "Accept", "*/*", 400)]
    public async Task Local_mode_lets_in_this_machine_and_the_routers_own_pages(string path, string header, string value, int status)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, path);
        request.Headers.TryAddWithoutValidation(header, value.Replace("PORT", $"{gateway.Deployment.Url.Port}"));
        Assert.Equal(status, (int)(await gateway.Deployment.Http.SendAsync(request)).StatusCode);
    }

    [Fact]
    public async Task A_service_refuses_a_caller_that_goes_round_the_router()
    {
        var direct = new Uri(gateway.Deployment[Services.Workloads].Url, Management);
        Assert.Equal(HttpStatusCode.Unauthorized, (await gateway.Deployment.Admin.GetAsync(direct)).StatusCode);
    }

    [Fact]
    public void Another_address_needs_a_login() => Assert.Contains(
        "PLOINKY_AUTH=token",
        Assert.Throws<PloinkyException>(() => GatewaySettings.Read(name => name == "PLOINKY_HOST" ? "0.0.0.0" : null)).Message);

    [Fact]
    public async Task Token_mode_closes_everything_but_health()
    {
        using var workspace = new TestWorkspace();
        await using var deployment = await Deployment.StartAsync(workspace, settings: [new("PLOINKY_AUTH", "token")]);

        foreach (var path in (string[])["/mcp", "/mcps/a/mcp", "/apis/a/b", "/blobs/a", "/index.html", Management])
        {
            Assert.Equal(HttpStatusCode.Unauthorized, (await deployment.Http.GetAsync(path)).StatusCode);
        }

        Assert.Equal(HttpStatusCode.OK, (await deployment.Http.GetAsync("/health")).StatusCode);
        Assert.NotNull(await new RawMcpClient(deployment.Admin, "/mcp").ResultAsync("ping"));
    }
}
