using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Ploinky.Web.Tests.Admin;

public sealed class LoginTests(AdminProduct product) : AdminTest(product)
{
    [Fact]
    public async Task The_commands_link_logs_in_until_it_is_rotated()
    {
        var link = (await Product.CommandAsync("dashboard")).GetProperty("url").GetString()!;
        await using var tab = await Product.OpenAsync(link);
        tab.Tolerate("status of 401");
        await Expect(Row(tab, "Agent from ploinky")).ToContainTextAsync("Running");
        Assert.Equal($"{Deployment.Url}dashboard", tab.Page.Url);

        using var again = await Deployment.Admin.PostAsync("/api/v1beta/links/dashboard", null);
        Assert.Equal(link, (string?)(await again.Content.ReadFromJsonAsync<JsonNode>())!["url"]);
        var token = link.Split("token=")[1];
        using var asBearer = new HttpRequestMessage(HttpMethod.Get, "/api/v1beta/workloads");
        asBearer.Headers.Authorization = new("Bearer", token);
        Assert.Equal(HttpStatusCode.Unauthorized, (await Deployment.Http.SendAsync(asBearer)).StatusCode);

        var rotated = (await Product.CommandAsync("dashboard", "--rotate")).GetProperty("url").GetString()!;
        await Expect(tab.Role(AriaRole.Heading, "Log in to Ploinky")).ToBeVisibleAsync();
        await tab.CheckAsync("login");
        Assert.Equal(HttpStatusCode.Forbidden, (await Deployment.Http.PostAsJsonAsync("/dashboard/auth", new { token })).StatusCode);

        await tab.Page.GotoAsync(rotated);
        await tab.Button("Log out").ClickAsync();
        await Expect(tab.Role(AriaRole.Heading, "Log in to Ploinky")).ToBeVisibleAsync();
    }

    [Fact]
    public async Task The_terminals_link_has_its_agent_and_shell_and_the_originals_login_takes_its_token()
    {
        var link = (await Product.CommandAsync("webconsole", "/bin/sh", "--agent", "demo")).GetProperty("url").GetString()!;
        Assert.Matches(@"/webtty\?token=[0-9a-f]{64}&agent=demo&shell=sh$", link);

        using var client = new HttpClient { BaseAddress = Deployment.Url };
        Assert.Equal("""{"ok":false}""", await client.GetStringAsync("/webtty/whoami"));
        await client.PostAsJsonAsync("/webtty/auth", new { token = link.Split('=', '&')[1] });
        Assert.Equal("""{"ok":true}""", await client.GetStringAsync("/webtty/whoami"));
    }

    [Fact]
    public async Task An_agents_page_in_the_admins_browser_can_manage_nothing()
    {
        await using var tab = await Product.OpenAsAdminAsync("/bot/index.html");
        tab.Tolerate("status of 401");
        tab.Tolerate("WebSocket connection");
        tab.Tolerate("frame-ancestors");
        var got = await tab.Page.EvaluateAsync<string[]>("""
            async () => {
              const status = async (...request) => `${(await fetch(...request)).status}`;
              const socket = new WebSocket(`ws://${location.host}/api/v1beta/terminals/none`);
              const connected = new Promise((resolve) => socket.onopen = socket.onerror = ({ type }) => resolve(type));
              const frame = Object.assign(document.createElement('iframe'), { src: '/dashboard' });
              await new Promise((resolve) => document.body.appendChild(frame).onload = resolve);
              window.opened = open('/dashboard');
              return [
                await status('/api/v1beta/terminals', { method: 'POST', body: '{}' }),
                await status('/api/v1beta/links/webtty', { method: 'POST' }),
                `${(await fetch('/dashboard')).headers.get('Server-Timing')}`,
                await connected,
                `${frame.contentDocument?.querySelector('dash-shell') ?? null}`,
              ];
            }
            """);
        Assert.Equal(["401", "401", "null", "error", "null"], got);

        // The window is still open, but no longer this page's to look into.
        await Eventually.Holds(() => tab.Page.EvaluateAsync<bool>("opened.closed"), "the tie is cut");
        await Eventually.Holds(() => tab.Page.Context.Pages.Count == 2, "the dashboard is open");
    }

    [Fact]
    public async Task The_status_needs_no_login_and_gives_no_paths()
    {
        await using var tab = await Product.OpenAsync("/status");
        await Expect(Row(tab, "demo")).ToContainTextAsync("Running");
        await tab.CheckAsync("status");

        var data = await Deployment.Http.GetStringAsync("/status/data");
        var demo = JsonNode.Parse(data)!["agents"]!.AsArray().Single(agent => (string?)agent!["agentName"] == "demo")!;
        Assert.Equal(("ploinky", "docker.io/library/busybox:1.37"), ((string?)demo["repoName"], (string?)demo["image"]));
        Assert.DoesNotContain(Product.Workspace.Outside, data);
    }
}
