using System.Net;
using System.Net.Http.Json;
using Ploinky.Core.Files;
using Ploinky.Workloads.Tests.Api;
using Ploinky.Workloads.Tests.Containers;

namespace Ploinky.Workloads.Tests.Packages;

[Collection(PodmanFixture.Name)]
public sealed class PackageImageTests(PodmanFixture podman)
{
    private const string Builder = "localhost/test-npm";

    [Fact]
    public async Task A_local_npm_package_is_built_once_and_runs_in_its_image()
    {
        await podman.StartAsync();
        await BuildNodeWithNpmAsync();
        podman.Workspace.Write("my package/package.json", """{ "name": "@me/echo", "version": "1.0.0", "bin": { "serve": "main.mjs" } }""");
        podman.Workspace.Write("my package/main.mjs", File.ReadAllText(ManagedDeployment.EchoServer));

        foreach (var name in (string[])["built", "cached"])
        {
            using var created = await CreateAsync(name, "npx://./my package");
            Assert.True(created.IsSuccessStatusCode, await created.Content.ReadAsStringAsync());
            Assert.Equal("hi", await podman.Deployment.Mcp(name).CallTextAsync("echo", new { message = "hi" }));
            Assert.Equal(name == "built", (await podman.Deployment.LogAsync(name)).Contains("Building an image"));
            await podman.Deployment.Admin.DeleteAsync($"/api/v1beta/workloads/{name}");
            Assert.Empty(await podman.Engine.ContainersAsync($"_agent_{name}"));
        }

        podman.Workspace.Write("my package/package.json", """{ "name": "library", "version": "1.0.0" }""");
        using var refused = await CreateAsync("library", "npx://./my package");
        Assert.Equal(HttpStatusCode.UnprocessableEntity, refused.StatusCode);
        Assert.Contains("library has no program to run", await refused.Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task An_http_server_in_a_container_is_reached_through_the_router_alone()
    {
        await podman.StartAsync();
        podman.Workspace.Write("app/server.mjs", File.ReadAllText(ManagedDeployment.EchoServer));
        podman.Workspace.AddServer("fronted", $$"""
            { "image": "{{TestEngine.Node}}", "transport": "streamable-http", "target_port": 8080,
              "cmd_args": ["node", "/app/server.mjs", "8080"], "volumes": ["./app:/app:ro"] }
            """);
        var server = await TestEngine.RunningAsync(podman.Deployment, "fronted");
        var published = (await podman.Engine.PodmanAsync("port", server.Container!)).Split("-> ")[1];

        Assert.Equal("hi", await podman.Deployment.Mcp("fronted").CallTextAsync("echo", new { message = "hi" }));
        Assert.Equal(HttpStatusCode.Unauthorized, (await podman.Deployment.Http.PostAsync($"http://{published}/mcp", null)).StatusCode);
        podman.Workspace.RemoveServer("fronted");
    }

    private Task<HttpResponseMessage> CreateAsync(string name, string image) => podman.Deployment.Admin.PostAsJsonAsync(
        "/api/v1beta/workloads", new { name, image, runtime_config = new { builder_image = Builder } });

    /// <summary>This machine's npm on top of the test image, and offline, so that a build fetches nothing.</summary>
    private async Task BuildNodeWithNpmAsync()
    {
        var npm = Path.GetFullPath(Path.Join(RealPath.Of(Requires.Program("npm")), "../.."));
        var recipe = podman.Workspace.Write("../Containerfile", $"""
            FROM {TestEngine.Node}
            COPY . /npm
            RUN ln -s /npm/bin/npm-cli.js /bin/npm
            ENV npm_config_offline=true npm_config_update_notifier=false
            """);
        string[] quickly = TestEngine.IsPodman ? ["--layers=false"] : [];
        await podman.Engine.PodmanAsync(["build", "--network=none", .. quickly, "--tag", Builder, "--file", recipe, npm]);
    }
}
