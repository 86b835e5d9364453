using System.Net;
using System.Net.Http.Json;
using System.Net.WebSockets;

namespace Ploinky.Web.Tests.Admin.Consoles;

public sealed class ProtocolTests(AdminProduct product) : AdminTest(product)
{
    [Fact]
    public async Task A_client_needs_only_input_output_resize_and_ping_and_is_told_of_its_mistakes()
    {
        var session = await ConsoleClient.StartAsync(Deployment, "terminals", new { agent = "demo" });
        using var client = await ConsoleClient.ConnectAsync(Deployment, session);
        (string Sent, string Complaint)[] mistakes =
        [
            ("ls", "A message is JSON"), ("null", "type is input"), ("""{"type":"paint"}""", "type is input"),
            ("""{"type":"input"}""", "needs \"data\""), ("""{"type":"input","data":"\ud800"}""", "A message is JSON"),
            ("""{"type":"resize","cols":0,"rows":70000}""", "from 1 to 1000"), (new string(' ', 1_100_000), "at most 1048576 bytes"),
        ];
        foreach (var (sent, complaint) in mistakes)
        {
            await client.SendAsync(sent);
            Assert.Contains(complaint, (string?)(await client.NextAsync("error"))["message"]);
        }

        await client.SendAsync(new { type = "ping" });
        await client.NextAsync("pong");
        await client.SendAsync(new { type = "resize", cols = 101, rows = 33 });

        // Enough characters of three and four bytes that some are split between two reads.
        await client.SendAsync(new { type = "input", data = "stty size; yes €😀 | head -n 9000; echo \"in $AGENT_NAME\"; exit 7\r" });
        var output = await client.ReadUntilAsync("in demo");
        Assert.Contains("33 101", output);
        Assert.DoesNotContain('\uFFFD', output);
        Assert.Equal(7, (int?)(await client.NextAsync("exit"))["code"]);
    }

    [Fact]
    public async Task A_page_that_stops_drawing_holds_up_no_other_and_is_told_what_it_missed()
    {
        var session = await ConsoleClient.StartAsync(Deployment, "terminals", new { agent = "demo" });
        using var stuck = await ConsoleClient.ConnectAsync(Deployment, $"{session}?ack=true");
        using var reader = await ConsoleClient.ConnectAsync(Deployment, session);
        await reader.SendAsync(new { type = "input", data = "head -c 3000000 /dev/zero | tr '\\0' x; exit\r" });
        await reader.NextAsync("exit");

        await stuck.SendAsync(new { type = "ack", at = 200_000 });
        await stuck.NextAsync("gap");
        Assert.Equal(HttpStatusCode.NoContent, (await Deployment.Admin.DeleteAsync(session)).StatusCode);
        using var late = await ConsoleClient.ConnectAsync(Deployment, session);
        await late.NextAsync("gone");
    }

    [Theory]
    [InlineData("terminals", """{"agent":"dmeo"}""", "Did you mean 'demo'?")]
    [InlineData("terminals", """{"agent":"explorer"}""", "one of Ploinky's services")]
    [InlineData("terminals", """{"shell":"reboot"}""", "'reboot' is not a shell")]
    [InlineData("terminals", """{"cols":-1}""", "from 1 to 1000")]
    [InlineData("chats", "[", "The body is not valid")]
    public async Task A_console_that_cannot_be_is_refused_with_the_reason(string kind, string body, string reason)
    {
        using var response = await Deployment.Admin.PostAsync($"/api/v1beta/{kind}", new StringContent(body));
        Assert.Contains(reason, (string?)(await response.Content.ReadFromJsonAsync<System.Text.Json.Nodes.JsonNode>())!["detail"]);
    }

    [Fact]
    public async Task A_socket_needs_the_login_its_proof_and_the_routers_own_origin()
    {
        await using var tab = await Product.OpenAsAdminAsync("/dashboard");
        var proof = await tab.Page.EvaluateAsync<string>("performance.getEntriesByType('navigation')[0].serverTiming[0].description");
        var cookie = Assert.Single(await tab.Page.Context.CookiesAsync());
        Assert.Equal((true, SameSiteAttribute.Lax), (cookie.HttpOnly, cookie.SameSite));

        var (login, own) = (("Cookie", $"{cookie.Name}={cookie.Value}"), ("Origin", $"http://{Deployment.Url.Authority}"));
        var (bare, proven) = ("/api/v1beta/terminals/none", $"/api/v1beta/terminals/none?ploinky_proof={proof}");
        await Assert.ThrowsAsync<WebSocketException>(() => ConsoleClient.ConnectAsync(Deployment, proven, own));
        await Assert.ThrowsAsync<WebSocketException>(() => ConsoleClient.ConnectAsync(Deployment, bare, login, own));
        await Assert.ThrowsAsync<WebSocketException>(
            () => ConsoleClient.ConnectAsync(Deployment, proven, login, ("Origin", "http://127.0.0.1:1")));
        using var admitted = await ConsoleClient.ConnectAsync(Deployment, proven, login, own);
        await admitted.NextAsync("gone");
    }
}
