using System.Text.Json.Nodes;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;

namespace Ploinky.Workloads.Tests.Api;

[Collection(ManagedDeployment.Name)]
public sealed class ServerApiTests(ManagedDeployment api)
{
    private Deployment Ploinky => api.Deployment;

    [Fact]
    public async Task A_server_answers_once_it_is_created_and_is_gone_once_it_is_removed()
    {
        var created = await api.AddEchoAsync("first");
        Assert.Equal(("first", Ploinky.Url.Port), ((string?)created["name"], (int?)created["port"]));
        Assert.Equal("hi", await Ploinky.Mcp("first").CallTextAsync("echo", new { message = "hi" }));

        var listed = await api.ExpectAsync(200, "GET workloads/first/status");
        string[] keys = ["package", "transport_type", "proxy_mode", "status", "group", "isolation"];
        Assert.Equal("cmd://node|stdio|streamable-http|running|default|not isolated", string.Join('|', keys.Select(key => listed[key])));
        await api.ExpectAsync(409, "POST workloads", new { name = "first", image = "cmd://true" });

        await api.ExpectAsync(202, "DELETE workloads/first");
        await api.ExpectAsync(404, "GET workloads/first");
    }

    [Fact]
    public async Task A_host_command_that_speaks_http_is_told_its_port()
    {
        var line = $"exec '{Requires.Program("node")}' '{ManagedDeployment.EchoServer}' $MCP_PORT";
        var body = new { name = "web", image = "cmd://sh", transport = "streamable-http", cmd_arguments = new[] { "-c", line } };
        await api.ExpectAsync(201, "POST workloads", body);
        Assert.Equal("hi", await Ploinky.Mcp("web").CallTextAsync("echo", new { message = "hi" }));
    }

    [Fact]
    public async Task An_export_names_its_secrets_keeps_unknown_fields_and_can_be_run_again()
    {
        await api.ExpectAsync(201, "POST secrets/default/keys", new { key = "stored", value = "stored-value" });
        await api.ExpectAsync(201, "POST workloads", new
        {
            name = "keyed",
            image = "cmd://sh",
            cmd_arguments = new[] { "-c", $"echo $API_TOKEN $OTHER $PLAIN >seen; exec node '{ManagedDeployment.EchoServer}'" },
            env_vars = new { API_TOKEN = "typed-value", PLAIN = "plain" },
            secrets = new[] { new { name = "stored", target = "OTHER" } },
            future = "kept",
        });
        var export = await api.ExpectAsync(200, "GET workloads/keyed/export");

        Assert.Equal("typed-value stored-value plain\n", File.ReadAllText(api.Workspace.PathOf("seen")));
        Assert.Equal(("v0.1.0", "kept"), ((string?)export["schema_version"], (string?)export["future"]));
        Assert.DoesNotContain("-value", $"{export}{await api.ExpectAsync(200, "GET workloads/keyed")}");

        export["name"] = "copy";
        await api.ExpectAsync(201, "POST workloads", export);
        await api.ExpectAsync(202, "POST workloads/delete", new { names = new[] { "copy", "keyed" } });
        Assert.Equal("""{"keys":[{"key":"stored"}]}""", (await api.ExpectAsync(200, "GET secrets/default/keys")).ToJsonString());
        await api.ExpectAsync(204, "DELETE secrets/default/keys/stored");
    }

    [Theory]
    [InlineData(422, """ "image": "cmd://sh", "cmd_arguments": ["-c", "echo no database >&2; exit 4"] """, "code 4.\n  no database")]
    [InlineData(422, """ "image": "cmd://no-such-program" """, "Cannot run no-such-program")]
    [InlineData(422, """ "image": "some/image:1" """, "container engine")]
    [InlineData(422, """ "url": "ROUTER/health" """, "HTTP 4")]
    [InlineData(404, """ "image": "filesytem" """, "Did you mean 'filesystem'?")]
    [InlineData(400, """ "image": "github" """, "-e GITHUB_PERSONAL_ACCESS_TOKEN=VALUE")]
    [InlineData(400, """ "image": "cmd://sh", "secrets": ["absent,target=A"] """, "ploinky secret set absent")]
    [InlineData(400, """ "image": "cmd://sh", "transport": "pigeon" """, "must be stdio, sse or streamable-http")]
    [InlineData(400, """ "image": "cmd://sh", "proxy_port": PORT """, "The proxy port")]
    [InlineData(400, """ "image": "a:1", "volumes": [".ploinky/state:/state"] """, "no container may see")]
    [InlineData(400, """ "image": "npx://--global" """, "does not name anything")]
    [InlineData(400, """ "image": 5 """, "$.image")]
    public async Task A_run_that_fails_says_why_and_leaves_nothing_behind(int status, string members, string cause)
    {
        members = members.Replace("ROUTER/", $"{Ploinky[Services.Workloads].Url}not-").Replace("PORT", $"{Ploinky.Url.Port}");
        var body = $$"""{ "name": "doomed", "env_vars": { "A_TOKEN": "x" }, {{members}} }""";

        Assert.Contains(cause, await api.RefusalAsync(status, "POST workloads", body));
        Assert.Null(await Ploinky.WorkloadAsync("doomed"));
        Assert.False(File.Exists(api.Workspace.PathOf(".ploinky/servers/doomed.json")));
        Assert.DoesNotContain("doomed", $"{await api.ExpectAsync(200, "GET secrets/default/keys")}");
    }

    [Fact]
    public async Task An_edit_that_fails_leaves_the_server_as_it_was()
    {
        await api.AddEchoAsync("edited");
        var body = await api.ExpectAsync(200, "GET workloads/edited");
        body["group"] = "moved";
        await api.ExpectAsync(200, "POST workloads/edited/edit", body);

        await api.ExpectAsync(422, "POST workloads/edited/edit", new { image = "cmd://false" });
        await Ploinky.WaitUntilServingAsync("edited");
        Assert.Equal("moved", (await Ploinky.WorkloadAsync("edited"))!.Group);
    }

    [Fact]
    public async Task A_group_is_stopped_together_and_its_clients_follow_its_members()
    {
        const string Before = "{\n  // mine\n  \"mcpServers\": {\n    \"own\": { \"command\": \"x\" }\n  }\n}\n";
        var file = api.Workspace.Write("../home/.cursor/mcp.json", Before);
        await api.ExpectAsync(201, "POST groups", new { name = "team" });
        await api.ExpectAsync(409, "POST groups", new { name = "team" });
        await api.ExpectAsync(200, "POST clients", new { name = "cursor", groups = new[] { "team" } });
        await api.AddEchoAsync("member", "team");
        await api.AddEchoAsync("own", "team");

        Assert.Equal(
            Before.Replace("    \"own", $"    \"member\": {{ \"type\": \"http\", \"url\": \"{Ploinky.Url}mcps/member/mcp\" }},\n    \"own"),
            File.ReadAllText(file));
        Assert.Contains(
            """{"client_type":"cursor","installed":true,"registered":true}""",
            (await api.ExpectAsync(200, "GET discovery/clients")).ToJsonString());

        await api.ExpectAsync(202, "POST workloads/stop", new { group = "team" });
        await Task.WhenAll(Ploinky.WaitForAsync("member", WorkloadState.Stopped), Ploinky.WaitForAsync("own", WorkloadState.Stopped));
        await api.ExpectAsync(204, "DELETE groups/team?with-workloads=true");
        Assert.Null(await Ploinky.WorkloadAsync("member"));
        Assert.Equal(Before, File.ReadAllText(file));
    }

    [Fact]
    public async Task The_api_describes_itself()
    {
        var description = JsonNode.Parse(await Ploinky.Http.GetStringAsync("/api/openapi.json"))!;
        var paths = description["paths"]!.AsObject().Select(path => path.Key).ToList();

        Assert.Contains("/api/v1beta/workloads/{name}/export", paths);
        Assert.DoesNotContain(paths, path => path.StartsWith("/internal", StringComparison.Ordinal));
        Assert.NotNull(description["components"]!["schemas"]!["ServerRequest"]!["properties"]!["cmd_arguments"]);
        Assert.Contains("Ploinky API", await Ploinky.Http.GetStringAsync("/api/doc"));
    }
}
