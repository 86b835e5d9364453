using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Servers.Registries;

namespace Ploinky.Workloads.Tests.Api;

[Collection(ManagedDeployment.Name)]
public sealed class RegistryApiTests(ManagedDeployment api)
{
    [Fact]
    public async Task A_file_registry_is_searched_and_its_host_command_needs_consent()
    {
        var file = api.Workspace.Write("team.json", Registry("parrot"));
        Assert.Equal("file", (string?)(await api.ExpectAsync(200, "PUT registry/team", new { local_path = file }))["type"]);
        Assert.Equal("parrot", (string?)(await api.ExpectAsync(200, "GET registry/team/servers?search=REPEATS"))["servers"]![0]!["name"]);
        Assert.False((bool?)(await api.ExpectAsync(200, "GET registry/team/servers/parrot"))["is_remote"]);

        Requires.Program("node");
        Assert.Contains("run node on this machine", await api.RefusalAsync(403, "POST workloads", new { image = "parrot" }));
        await api.ExpectAsync(201, "POST workloads", new { registry = "team", server = "parrot", trust = true });
        Assert.Equal("hi", await api.Deployment.Mcp("parrot").CallTextAsync("echo", new { message = "hi" }));
        await api.ExpectAsync(204, "DELETE registry/team");
    }

    [Fact]
    public async Task A_git_registry_is_synced_in_the_background_and_outlives_its_source()
    {
        var repo = Path.GetDirectoryName(api.Workspace.Write("../catalogue/lists/mcp.json", Registry("before")))!;
        const string Commit = "cd .. && git init -q && git add . && git -c user.name=test -c user.email=test@localhost commit -qm list";
        Task<string> CommitAsync() => TestProcess.RunAsync("sh", ["-c", Commit], directory: repo);
        await CommitAsync();
        await api.ExpectAsync(200, "PUT registry/cloned", new { git_url = $"file://{Path.GetDirectoryName(repo)}#lists/mcp.json" });

        api.Workspace.Write("../catalogue/lists/mcp.json", Registry("after"));
        await CommitAsync();
        await Eventually.Gives(ClonedAsync, registry => registry["registry"]!["servers"]!["after"] is not null, "it has synced");

        Directory.Delete(Path.GetDirectoryName(repo)!, recursive: true);
        var offline = await Eventually.Gives(ClonedAsync, registry => registry["error"] is not null, "a sync has failed");
        Assert.NotNull(offline["registry"]!["servers"]!["after"]);
        await api.ExpectAsync(204, "DELETE registry/cloned");

        Task<JsonNode> ClonedAsync() => api.ExpectAsync(200, "GET registry/cloned");
    }

    [Fact]
    public async Task The_catalogue_is_served_in_pages_that_our_own_reader_follows()
    {
        var names = Enumerable.Range(0, 230).Select(n => $"many{n:000}").ToArray();
        await api.ExpectAsync(200, "PUT registry/many", new { local_path = api.Workspace.Write("many.json", Registry(names)) });
        var http = api.Deployment.Http;

        var read = await RegistrySource.Guess($"{api.Deployment.Url}").FetchAsync(_ => null, default);
        Assert.Equal(names, read.Servers.Select(server => server.Name).Where(name => name.StartsWith("many", StringComparison.Ordinal)));

        var one = await http.GetFromJsonAsync<JsonNode>("/v0.1/servers/dev.ploinky%2Fmany007/versions/latest");
        Assert.Equal("dev.ploinky/many007", (string?)one!["server"]!["name"]);
        Assert.Equal(10, (int)(await http.GetFromJsonAsync<JsonNode>("/v0.1/servers?search=many01"))!["metadata"]!["count"]!);
        Assert.Empty((await http.GetFromJsonAsync<JsonNode>("/v0.1/servers?updated_since=2999-01-01T00:00:00Z"))!["servers"]!.AsArray());
        await api.ExpectAsync(204, "DELETE registry/many");
    }

    [Fact]
    public async Task A_registry_that_cannot_be_read_changes_nothing()
    {
        var file = api.Workspace.Write("broken.json", "{\n  \"servers\": oops }");
        Assert.Contains("broken.json:2:", await api.RefusalAsync(400, "PUT registry/default", new { local_path = file }));
        Assert.Equal("builtin", (string?)(await api.ExpectAsync(200, "GET registry"))["registries"]![0]!["type"]);
    }

    private static string Registry(params string[] names) => JsonSerializer.Serialize(new
    {
        servers = names.ToDictionary(name => name, _ =>
            new { description = "Repeats a message.", image = "cmd://node", args = new[] { ManagedDeployment.EchoServer } }),
    });
}
