using System.Text.Json.Nodes;
using Ploinky.Cli.Tests;
using Ploinky.Core.Configuration;
using Ploinky.Servers.Resources;

namespace Ploinky.Deploy.Tests.Resources;

public sealed class ExportTests
{
    [Fact]
    public async Task A_server_goes_to_an_MCPServer_and_back_with_its_protections_and_without_its_secrets()
    {
        await using var user = new User(new TestWorkspace().AddServer("notes", """
            { "image": "example/notes:1", "transport": "sse", "target_port": 9000, "group": "team",
              "cmd_args": ["no", "$(HOME) $$", "a: \"b\"\n#c", "1e3"], "env_vars": { "MODE": "on" },
              "secrets": ["TOKEN,target=API_TOKEN"], "tools_filter": ["read"],
              "permission_profile": { "network": { "outbound": { "allow_port": [443] } } },
              "authz_config": { "version": "1.0", "type": "cedarv1", "cedar": { "policies": ["permit(principal, action, resource);"] } } }
            """));
        await user.RunAsync("secret set TOKEN", "very-secret");
        var yaml = await user.RunAsync("export notes --format k8s");
        Assert.DoesNotContain("very-secret", yaml);
        Assert.Contains("- \"no\"", yaml);

        var before = JsonNode.Parse(await user.RunAsync("export notes"))!;
        var file = user.Workspace.Write("notes.yaml", "\uFEFF" + yaml.Replace("\n", "\r\n"));
        user.Workspace.AddServer("notes", ServerFile.Read(file, Limit.ConfigFile, name: null, Assert.Fail).Export().ToJsonString());
        var after = JsonNode.Parse(await user.RunAsync("export notes"))!;
        Assert.All(
            ["image", "transport", "target_port", "group", "cmd_args", "env_vars", "secrets", "tools_filter", "permission_profile"],
            member => Assert.Equal(before[member]!.ToJsonString(), after[member]?.ToJsonString()));
        Assert.Equal(yaml, await user.RunAsync("export notes --format k8s"));
    }

    [Fact]
    public async Task What_the_other_side_could_not_keep_is_refused()
    {
        await using var user = new User(new TestWorkspace().AddServer("local", """{ "image": "cmd://node" }"""));
        var limited = Reconciling.ReconcileTests.Resource(
            "MCPServer", "a", "{ image: a, rateLimiting: { shared: { maxTokens: 1, refillPeriod: 1m } } }");

        Assert.Contains("Put it in an image first", await user.FailAsync("export local --format k8s"));
        Assert.Contains(
            "a.yaml:4: spec.rateLimiting", await user.FailAsync($"run --from-config {user.Workspace.Write("a.yaml", limited)}"));
    }
}
