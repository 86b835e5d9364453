using System.Net;
using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace Ploinky.Web.Tests.Admin.Consoles;

public sealed class ContainerTests
{
    [Fact]
    public async Task A_container_has_a_terminal_a_chat_and_figures_of_its_own()
    {
        await using var engine = await TestEngine.StartAsync();
        using var workspace = new TestWorkspace().EnableDemo();
        await using var deployment =
            await Deployment.StartAsync(workspace, settings: engine.Settings.Append(new("PLOINKY_MAX_CONSOLES", "1")));
        await TestEngine.RunningAsync(deployment, "demo");

        using var shell = await ConsoleClient.ConnectAsync(
            deployment, await ConsoleClient.StartAsync(deployment, "terminals", new { agent = "demo" }));
        await shell.SendAsync(new { type = "input", data = "ls /code/mani*; tty; while :; do :; done\r" });
        Assert.Contains("/code/manifest.json", await shell.ReadUntilAsync("/dev/pts/"));
        await Eventually.Gives(
            async () => (await deployment.Admin.GetFromJsonAsync<JsonNode>("/api/v1beta/usage"))!["workloads"]!.AsArray().FirstOrDefault(),
            usage => (double?)usage?["cpu_percent"] > 5 && (long?)usage?["memory_bytes"] > 1_000_000,
            "the busy loop is measured");
        await shell.SendAsync(new { type = "input", data = "\u0003" });

        using var second = await deployment.Admin.PostAsJsonAsync("/api/v1beta/terminals", new { agent = "demo" });
        Assert.Equal(HttpStatusCode.TooManyRequests, second.StatusCode);
        Assert.Contains("PLOINKY_MAX_CONSOLES", await second.Content.ReadAsStringAsync());

        // Longer than a terminal's own line, and answered with no echo and no prompt.
        using var chat = await ConsoleClient.ConnectAsync(
            deployment, await ConsoleClient.StartAsync(deployment, "chats", new { agent = "demo" }));
        await chat.SendAsync(new { type = "input", data = "What's this?" });
        await chat.ReadUntilAsync("unterminated quoted string");
        await chat.SendAsync(new { type = "input", data = $"echo {new string('x', 9000)} | wc -c" });
        Assert.EndsWith("9001\n", await chat.ReadUntilAsync("9001\n"));
        Assert.DoesNotContain("xxx", await chat.ReadUntilAsync(""));
    }
}
