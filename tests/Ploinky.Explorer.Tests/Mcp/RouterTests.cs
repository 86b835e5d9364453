using ModelContextProtocol.Client;
using ModelContextProtocol.Protocol;
using Ploinky.Core.Network;

namespace Ploinky.Explorer.Tests.Mcp;

public sealed class RouterTests
{
    [Fact]
    public async Task Clients_reach_Explorer_on_both_routes_and_the_roots_that_they_announce_change_nothing()
    {
        using var workspace = new TestWorkspace();
        var announced = Path.GetDirectoryName(workspace.Write("../announced/a.txt", "outside"))!;
        var large = new string('é', 5_000_000);
        await using var deployment = await Deployment.StartAsync(workspace, [Services.Explorer]);
        await deployment.WaitUntilServingAsync("explorer");

        await deployment.Mcp("explorer").CallTextAsync("write_file", new { path = "/large.txt", content = large });
        Assert.Equal(large, await deployment.Mcp().CallTextAsync("read_text_file", new { path = "large.txt" }));

        workspace.Write("a.txt", "inside");
        (Uri Url, string? Key)[] doors =
        [
            (new(deployment.Url, "/mcps/explorer/mcp"), null),
            (new(deployment.Url, "/mcp"), null),
            (new(deployment[Services.Explorer].Url, "/mcp"), Deployment.ServiceKey),
        ];
        foreach (var (url, key) in doors)
        {
            var headers = key is null ? null : new Dictionary<string, string> { [InternalHeaders.Key] = key };
#pragma warning disable MCP9005 // Roots have left the newest protocol, but clients of the older ones still announce them.
            var roots = new ListRootsResult { Roots = [new() { Uri = $"file://{announced}" }] };
            await using var client = await McpClient.CreateAsync(
                new HttpClientTransport(new() { Endpoint = url, AdditionalHeaders = headers }),
                new() { ProtocolVersion = "2025-06-18", Handlers = new() { RootsHandler = (_, _) => new(roots) } });
#pragma warning restore MCP9005
            await client.SendNotificationAsync("notifications/roots/list_changed");

            Assert.Equal($"Allowed directories:\n{workspace.Root}", TextOf(await client.CallToolAsync("list_allowed_directories")));
            Assert.Equal(
                "inside", TextOf(await client.CallToolAsync("read_text_file", new Dictionary<string, object?> { ["path"] = "a.txt" })));
        }

        static string TextOf(CallToolResult result) => Assert.IsType<TextContentBlock>(Assert.Single(result.Content)).Text;
    }
}
