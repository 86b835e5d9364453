using System.Text.Json.Nodes;
using Ploinky.Core.Network;

namespace Ploinky.BlobStore.Tests.Shelves;

public sealed class ContainerTests
{
    [Fact]
    public async Task An_agent_opens_localPath_from_inside_its_container()
    {
        const string Config = """
            { "tools": [{
              "name": "open",
              "cwd": "workspace",
              "command": "cat \"$(sed 's/.*\"path\": *\"\\([^\"]*\\)\".*/\\1/')\"",
              "inputSchema": { "path": "string" }
            }] }
            """;
        const string Manifest = $$"""{ "container": "{{TestEngine.Busybox}}" }""";
        await using var engine = await TestEngine.StartAsync();
        using var workspace = new TestWorkspace().AddAgent("alone", Config, Manifest)
            .AddAgent("everywhere", Config, Manifest, mode: "global");
        await using var deployment = await Deployment.StartAsync(workspace, [Services.BlobStore], engine.Settings);

        foreach (var agent in new[] { "alone", "everywhere" })
        {
            await TestEngine.RunningAsync(deployment, agent);
            foreach (var shelf in new[] { "/blobs", $"/blobs/{agent}" })
            {
                using var response = await deployment.Http.PostAsync(shelf, new StringContent($"sent to {shelf}"));
                var path = (string?)JsonNode.Parse(await response.Content.ReadAsStringAsync())!["localPath"];

                Assert.Equal($"sent to {shelf}", await deployment.Mcp(agent).CallTextAsync("open", new { path }));
            }
        }
    }
}
