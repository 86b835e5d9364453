using System.Text.Json.Nodes;
using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Servers;
using Ploinky.Core.Workloads;
using Ploinky.Servers.Adding;
using Ploinky.Servers.Registries;

namespace Ploinky.Workloads.Tests.Registries;

public sealed class FormatTests
{
    private const string Templated = """
        { "name": "org.example/notes", "version": "1", "packages": [{
            "registryType": "pypi", "identifier": "notes", "version": "2.0", "transport": { "type": "stdio" },
            "packageArguments": [
              { "type": "named", "name": "--mode", "value": "{mode}", "variables": { "mode": { "choices": ["a", "b"], "default": "a" } } },
              { "type": "positional", "valueHint": "folder", "isRequired": true }],
            "environmentVariables": [{ "name": "LOGIN", "value": "user:{pin}", "variables": { "pin": { "isSecret": true } } }] }] }
        """;

    [Theory]
    [InlineData("registry/old-format-excerpt.json", 15)]
    [InlineData("registry/current-format-minimal.json", 1)]
    [InlineData("registry/github-entry-from-server-json.json", 1)]
    [InlineData("server-json/github-with-toolhive-meta.json", 1)]
    [InlineData("server-json/github.json", 1)]
    [InlineData("server-json/context7.json", 1)]
    public void Every_real_registry_file_loads(string file, int count)
    {
        var content = RegistryFormats.Read(Corpus(file));
        Assert.Empty(content.Skipped);
        Assert.Equal(count, content.Servers.Count(server => (server.Entry["image"] ?? server.Entry["url"]) is not null));
    }

    [Fact]
    public void A_server_json_gives_the_entry_that_toolhive_derives()
    {
        var ours = RegistryFormats.Read(Corpus("server-json/github-with-toolhive-meta.json")).Servers[0].Entry;
        var theirs = Corpus("registry/github-entry-from-server-json.json").ToJson()!;
        Assert.All(
            ["name", "description", "image", "transport", "env_vars", "permissions", "tools", "tier", "repository_url"],
            key => Assert.True(JsonNode.DeepEquals(theirs[key], ours[key]), $"{key}: {ours[key]}"));
    }

    [Fact]
    public void An_entry_runs_the_same_after_a_trip_through_server_json() =>
        Assert.All(RegistryFormats.Read(Corpus("registry/old-format-excerpt.json")).Servers, server =>
        {
            var back = ServerJson.ToEntry(ConfigFile.Parse(server.ServerJson.ToJsonString(), "f"));
            Assert.All(
                ["image", "url", "transport", "target_port", "args", "permissions", "env_vars"],
                key => Assert.True(JsonNode.DeepEquals(server.Entry[key], back[key]), $"{server.Name}.{key}: {back[key]}"));
        });

    [Fact]
    public void Every_real_run_config_loads()
    {
        var (fetch, remote, github) = (Config("http-fetch"), Config("remote"), Config("stdio-github"));

        Assert.Equal((McpTransport.StreamableHttp, 8080), (fetch.Route.Transport, fetch.TargetPort));
        Assert.Equal("127.0.0.1:18081", fetch.Route.ProxyAddress);
        Assert.Equal(("./data", "/data", true), (fetch.Volumes[0].Source, fetch.Volumes[0].Target, fetch.Volumes[0].ReadOnly));
        Assert.Equal((SourceKind.Remote, "docs-key"), (remote.Source.Kind, remote.SecretHeaders["X-Api-Key"]));
        Assert.Equal("github-token", github.SecretVariables["GITHUB_PERSONAL_ACCESS_TOKEN"]);
        Assert.Equal([".github.com", ".githubusercontent.com"], github.Permissions.Egress!.Hosts);
    }

    [Fact]
    public void Templates_are_filled_and_what_holds_a_secret_is_stored_as_one()
    {
        var draft = new ServerDraft(JsonNode.Parse("""{ "env_vars": { "folder": "/notes", "pin": "1234" } }""")!.AsObject());
        EntryInputs.Apply(RegistryFormats.Read(ConfigFile.Parse(Templated, "f")).Servers[0], draft, _ => null);
        var (config, secrets) = draft.Finish(DateTimeOffset.UnixEpoch);

        Assert.Equal("uvx://notes@2.0", config.Source.ToString());
        Assert.Equal(["--mode", "a", "/notes"], config.Arguments);
        Assert.Equal("user:1234", secrets[config.SecretVariables["LOGIN"]]);
        Assert.DoesNotContain("1234", config.Export().ToJsonString());
    }

    [Fact]
    public void All_that_is_missing_or_wrong_is_named_at_once()
    {
        var draft = new ServerDraft(JsonNode.Parse("""{ "env_vars": { "mode": "c" } }""")!.AsObject());
        var server = RegistryFormats.Read(ConfigFile.Parse(Templated, "f")).Servers[0];
        Assert.Equal(
            "notes cannot start without:\n  -e mode=VALUE  One of a, b.\n  -e folder=VALUE",
            Assert.Throws<PloinkyException>(() => EntryInputs.Apply(server, draft, _ => null)).Message);
    }

    [Fact]
    public void A_broken_entry_is_left_out_with_its_line()
    {
        const string Json = "{ \"servers\": { \"good\": { \"image\": \"a:1\" },\n\"bad\": {} } }";
        var content = RegistryFormats.Read(ConfigFile.Parse(Json, "r.json"));
        Assert.Equal("good", Assert.Single(content.Servers).Name);
        Assert.StartsWith("r.json:2: servers.bad needs", Assert.Single(content.Skipped));
    }

    private static RunConfig Config(string name) => RunConfigReader.Read(Corpus($"runconfig/{name}.json"));

    private static ConfigNode Corpus(string file) => ConfigFile.Read(Path.Join(Requires.Corpus("toolhive"), file), Limit.ConfigFile);
}
