using System.Net.WebSockets;
using System.Text;
using System.Text.Json.Nodes;

namespace Ploinky.Router.Tests.Rest;

public sealed class RestTests(Gateway gateway)
{
    [Theory]
    [InlineData("/apis/demo/echo", """{"message":"é"}""", 200, """{"ok":true,"result":{"content":[{"type":"text","text":"é"}]""")]
    [InlineData("/apis/demo", """{"tool":"echo","message":"hi"}""", 200, "\"text\":\"hi\"")]
    [InlineData("/api/demo?command=methods", "", 200, """["echo","slow","fail"]""")]
    [InlineData("/apis/demo?command=status", "", 200, """{"ok":true}""")]
    [InlineData("/apis/second/cat?n=2&tags=a&tags=3", "", 200, """\"input\":{\"n\":2,\"tags\":[\"a\",\"3\"]}""")]
    [InlineData("/apis/demo/echo", "{}", 400, "message")]
    [InlineData("/apis/demo/echo", "{", 400, "not valid JSON")]
    [InlineData("/apis/demo/echo", "[]", 400, "must be a JSON object")]
    [InlineData("/apis/demo/fail", "", 500, "This tool always fails.")]
    [InlineData("/apis/demo/nope", "", 404, "no tool 'nope'")]
    [InlineData("/apis/nobody/echo", "", 404, "No workload is named 'nobody'")]
    [InlineData("/apis/broken/echo", "", 502, "manifest.json:2:")]
    [InlineData("/mcp", """{"command":"tool","tool":"echo","message":"hi"}""", 200, "\"agent\":\"demo\",\"tool\":\"echo\"")]
    [InlineData("/mcp", """{"command":"tools/call","name":"echo","agent":"second"}""", 200, "\"text\":\"second\"")]
    [InlineData("/mcp", """{"command":"list_tools"}""", 200, "\"errors\":[{\"agent\":\"broken\"")]
    [InlineData("/mcp", """{"command":"list_resources"}""", 200, "demo://whereabouts")]
    [InlineData("/mcp", """{"command":"resources/read","uri":"demo://whereabouts"}""", 200, "Agent: demo")]
    [InlineData("/mcp", """{"command":"ping","agent":"broken"}""", 502, "is down")]
    [InlineData("/mcp", """{"command":"tool"}""", 400, "Name the tool")]
    [InlineData("/mcp", """{"command":"tool","tool":"nope"}""", 404, "nope")]
    [InlineData("/mcp", """{"command":"dance"}""", 400, "Unknown command 'dance'")]
    public async Task A_plain_request_gets_its_status_and_answer(string path, string body, int status, string answer)
    {
        using var response = await gateway.Deployment.Http.PostAsync(path, new StringContent(body));
        Assert.Contains(answer, await response.Content.ReadAsStringAsync());
        Assert.Equal(status, (int)response.StatusCode);
    }

    [Fact]
    public async Task An_agents_status_is_proxied() =>
        Assert.Equal("demo", (string?)JsonNode.Parse(await gateway.Deployment.Http.GetStringAsync("/mcps/demo/status"))!["agent"]);

    [Theory]
    [InlineData("/apis/own/a%20b/c?q=%26", "/api/a%20b/c?q=%26")]
    [InlineData("/mcps/own/process", "/mcp/process")]
    public async Task An_own_server_gets_the_request_but_no_credential_and_no_forged_caller(string path, string arrivesAs)
    {
        using var request = new HttpRequestMessage(HttpMethod.Put, path) { Content = new StringContent("body") };
        request.Headers.Add("X-Ploinky-Caller", "someone");
        using var response = await (await gateway.WithOwnServerAsync()).Admin.SendAsync(request);
        var text = await response.Content.ReadAsStringAsync();
        var seen = JsonNode.Parse(text)!;

        Assert.Equal(("PUT", arrivesAs, "body"), ((string?)seen["method"], (string?)seen["url"], (string?)seen["body"]));
        Assert.Equal("admin", (string?)seen["headers"]!["x-ploinky-caller"]);
        Assert.DoesNotContain(Deployment.AdminToken, text);
        Assert.DoesNotContain(Deployment.ServiceKey, text);
    }

    [Fact]
    public async Task An_event_arrives_while_its_stream_is_still_open()
    {
        using var events = new StreamReader(await (await gateway.WithOwnServerAsync()).Http.GetStreamAsync("/apis/own/events"));
        Assert.Equal("data: first", await events.ReadLineAsync().WaitAsync(Eventually.Deadline));
    }

    [Fact]
    public async Task A_web_socket_passes_through()
    {
        using var socket = new ClientWebSocket();
        await socket.ConnectAsync(new($"ws://{(await gateway.WithOwnServerAsync()).Url.Authority}/apis/own/socket"), default);
        await socket.SendAsync("ping"u8.ToArray(), WebSocketMessageType.Text, endOfMessage: true, default);

        var buffer = new byte[16];
        var received = await socket.ReceiveAsync(buffer, default).WaitAsync(Eventually.Deadline);
        Assert.Equal("ping", Encoding.UTF8.GetString(buffer, 0, received.Count));
    }
}
