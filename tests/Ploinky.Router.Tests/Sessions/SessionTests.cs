using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;
using Ploinky.Router.Tests.Servers;

namespace Ploinky.Router.Tests.Sessions;

public sealed class SessionTests(OwnServers servers)
{
    private HttpClient Http => servers.Deployment.Http;

    [Fact]
    public async Task A_session_is_its_callers_alone_cannot_be_altered_and_ends_when_deleted()
    {
        var name = await servers.AddAsync("legacy stdio");
        var client = await servers.ConnectAsync("legacy", name);
        async Task<HttpStatusCode> StatusAsync(HttpClient http, string? session) =>
            (await new Client(http, $"/mcps/{name}/mcp", null) { Session = session }.Start("ping").Response).StatusCode;

        Assert.Equal(HttpStatusCode.OK, await StatusAsync(Http, client.Session));
        Assert.Equal(HttpStatusCode.NotFound, await StatusAsync(servers.Deployment.Admin, client.Session));
        Assert.Equal(HttpStatusCode.NotFound, await StatusAsync(Http, client.Session!.Insert(5, "x")));

        await using var stream = await client.ListenAsync();
        Assert.Equal(HttpStatusCode.NoContent, (await client.Send(HttpMethod.Delete, null).Response).StatusCode);
        await Assert.ThrowsAsync<EndOfStreamException>(() => stream.UntilAsync());
        Assert.Equal(HttpStatusCode.NotFound, await StatusAsync(Http, client.Session));
    }

    [Fact]
    public async Task A_client_with_no_session_can_call_but_has_no_stream()
    {
        var client = new Client(Http, $"/mcps/{await servers.AddAsync("modern stdio")}/mcp", null);
        Assert.Equal(HttpStatusCode.MethodNotAllowed, (await client.Send(HttpMethod.Get, null).Response).StatusCode);
        Assert.Equal("nothing", await client.CallAsync("read"));
        Assert.Contains(
            "needs a session", (string?)(await client.ReplyAsync("resources/subscribe", new { uri = "x" }))["error"]!["message"]);
    }

    [Fact]
    public async Task An_sse_client_is_told_where_to_post_under_any_prefix_and_can_be_asked()
    {
        var name = await servers.AddAsync("modern stdio");
        var stream = new Feed(Http, new(HttpMethod.Get, $"/mcps/{name}/sse"));
        var endpoint = await stream.NextTextAsync();
        Assert.StartsWith(
            $"https://example.com/prefix/mcps/{name}/", $"{new Uri(new($"https://example.com/prefix/mcps/{name}/sse"), endpoint)}");

        var address = new Uri(new Uri(servers.Deployment.Url, $"/mcps/{name}/sse"), endpoint);
        var client = new Client(Http, $"{address}", null);
        var hello = new { protocolVersion = "2024-11-05", capabilities = JsonNode.Parse(Client.CanElicit) };
        await client.TellAsync(new { jsonrpc = "2.0", id = "a", method = "initialize", @params = hello });
        Assert.Equal("2024-11-05", (string?)(await stream.ResultAsync())["protocolVersion"]);
        await client.TellAsync(new { jsonrpc = "2.0", id = "b", method = "tools/call", @params = new { name = "ask" } });
        await client.AnswerAsync((await stream.UntilAsync("elicitation/create"))[^1], "tea");
        Assert.Equal("tea", await stream.TextAsync());

        var ping = new { jsonrpc = "2.0", id = "c", method = "ping" };
        Assert.Equal(HttpStatusCode.NotFound, (await servers.Deployment.Admin.PostAsJsonAsync(address, ping)).StatusCode);
        await stream.DisposeAsync();
        await Eventually.Holds(
            async () => (await Http.PostAsJsonAsync(address, ping)).StatusCode == HttpStatusCode.NotFound, "it has ended");
    }

    [Theory]
    [InlineData("2025-03-26", HttpStatusCode.Accepted)]
    [InlineData("2025-06-18", HttpStatusCode.BadRequest)]
    public async Task An_sse_session_takes_batches_if_its_revision_has_them(string protocolVersion, HttpStatusCode status)
    {
        await using var stream = new Feed(Http, new(HttpMethod.Get, "/sse"));
        var address = new Uri(servers.Deployment.Url, await stream.NextTextAsync());
        await Http.PostAsJsonAsync(address, new { jsonrpc = "2.0", id = 0, method = "initialize", @params = new { protocolVersion } });
        await stream.ResultAsync();
        object[] batch = [.. Enumerable.Range(1, 2).Select(id => new { jsonrpc = "2.0", id, method = "ping" })];

        Assert.Equal(status, (await Http.PostAsJsonAsync(address, batch)).StatusCode);
        if (status == HttpStatusCode.Accepted)
        {
            int[] answered = [(int)(await stream.NextAsync())["id"]!, (int)(await stream.NextAsync())["id"]!];
            Assert.Equal([1, 2], answered.Order());
        }
    }

    [Fact]
    public async Task A_proxy_port_offers_one_server_under_the_same_rules_for_as_long_as_that_runs()
    {
        var port = Ports.Free();
        var name = await servers.AddAsync("legacy stdio", new { port });
        using var http = new HttpClient { BaseAddress = new($"http://127.0.0.1:{port}") };
        var client = await Eventually.Gives(
            () => Client.ConnectAsync(http, "/mcp", "modern", new JsonObject()), _ => true, "the port is open");
        Assert.Equal("nothing", await client.CallAsync("read"));
        await using (var sse = new Feed(http, new(HttpMethod.Get, "/sse")))
        {
            Assert.StartsWith("sse?sessionId=", await sse.NextTextAsync());
        }

        Assert.Equal(HttpStatusCode.NotFound, (await http.GetAsync($"/apis/{name}/read")).StatusCode);
        client.Headers["Origin"] = "https://example.com";
        Assert.Equal(HttpStatusCode.Forbidden, (await client.StartCall("read").Response).StatusCode);

        await servers.Deployment.Admin.PostAsync($"/api/v1beta/workloads/{name}/stop", null);
        await servers.Deployment.WaitForAsync(name, WorkloadState.Stopped);
        await Eventually.Holds(() => Ports.WhyUnusable(IPAddress.Loopback, port) is null, "the port is closed");
        await servers.Deployment.Admin.PostAsync($"/api/v1beta/workloads/{name}/start", null);
        await Eventually.Gives(
            () => new Client(http, "/mcp", null).ReplyAsync("ping"), reply => reply["result"] is not null, "it is open again");
    }
}
