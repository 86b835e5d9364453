using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Ploinky.Core.Network;
using Ploinky.Deploy.Tests.Pods;

namespace Ploinky.Deploy.Tests.Publishing;

[Collection(typeof(WithImages))]
public sealed class ManifestTests(Images images) : IDisposable
{
    /// <summary>For each type of resource, the members that Aspire's schema requires, and those that it also allows.</summary>
    private static readonly Dictionary<string, (string Required, string Allowed)> Schema = new()
    {
        ["container.v0"] = ("type image", "entrypoint args connectionString env bindings bindMounts volumes"),
        ["container.v1"] = ("type build", "entrypoint args connectionString env bindings bindMounts volumes"),
        ["value.v0"] = ("type connectionString", ""),
        ["parameter.v0"] = ("type value inputs", "connectionString"),
        ["annotated.string"] = ("type value filter", ""),
    };

    private static readonly Regex Reference = new(@"\{([a-z][\w-]*)\.([\w.-]+)\}");

    private readonly TestWorkspace _workspace = new();

    [Fact]
    public async Task Only_the_Router_is_external_secrets_are_parameters_and_a_published_agent_answers_through_it()
    {
        _workspace.Write(".ploinky/.secrets", "API_KEY=first-secret\nAPI_MORE=second-secret\n");
        _workspace.AddAgent(
            "my_tools",
            """{ "tools": [{ "name": "tell", "command": "printf '%s ' $(cat /installed) $API_KEY $PLAIN" }] }""",
            $$"""
            { "container": "{{TestEngine.Busybox}}", "install": "echo 'done' > /installed", "env": ["API_*", "UNSET", "PLAIN=yes"],
              "ports": [9229, 7000] }
            """);
        var text = await PublishAsync();
        var resources = JsonNode.Parse(text)!["resources"]!.AsObject();

        Assert.DoesNotMatch("first-secret|second-secret", text);
        Assert.All(resources, resource =>
        {
            var (members, (required, allowed)) =
                (resource.Value!.AsObject().Select(member => member.Key).ToList(), Schema[$"{resource.Value["type"]}"]);
            Assert.Empty(required.Split(' ').Except(members));
            Assert.Empty(members.Except($"{required} {allowed}".Split(' ')));
        });
        Assert.All(Reference.Matches(text), reference => Assert.Contains(reference.Groups[1].Value, resources.Select(one => one.Key)));
        Assert.Equal(
            ["router"],
            resources.Where(one => one.Value!["bindings"]?.ToJsonString().Contains("\"external\":true") == true).Select(one => one.Key));
        Assert.All(
            resources.Where(one => $"{one.Value!["type"]}" == "parameter.v0"),
            one => Assert.True((bool?)one.Value!["inputs"]!["value"]!["secret"]));
        Assert.All(["postgres", "bus"], store => Assert.Single(resources[store]!["volumes"]!.AsArray()));
        Assert.All(["router", "workloads", "tasks", "blobs", "explorer", "soplang"], name =>
        {
            Assert.Equal(
                "token {admin-token.value}", $"{resources[name]!["env"]!["PLOINKY_AUTH"]} {resources[name]!["env"]!["PLOINKY_TOKEN"]}");
            Assert.Equal("workspace", (string?)resources[name]!["volumes"]![0]!["name"]);
            Assert.NotNull(resources[name]!["env"]!["ConnectionStrings__ploinky"]);
        });
        Assert.Equal("{agent-my-tools-var-unset.value}", (string?)resources["agent-my-tools"]!["env"]!["UNSET"]);
        Assert.Equal(
            ["7000", "/code", "/code/node_modules"],
            ((string[])["PORT", "CODE_PATH", "NODE_PATH"]).Select(name => (string?)resources["agent-my-tools"]!["env"]![name]));
        await AnswersAsync(resources["agent-my-tools"]!, resources["router"]!);
    }

    [Fact]
    public async Task An_agent_that_cannot_be_published_is_named_with_the_reason()
    {
        _workspace.AddAgent("late", "{}", """{ "postinstall": "true" }""");
        Assert.Contains("late has a postinstall hook", (await Assert.ThrowsAnyAsync<Exception>(PublishAsync)).Message);
    }

    public void Dispose() => _workspace.Dispose();

    private async Task<string> PublishAsync()
    {
        var manifest = _workspace.PathOf("../manifest.json");
        await TestProcess.RunAsync(
            "dotnet",
            [Checkout.AssemblyOf("Ploinky.AppHost"), "--operation", "publish", "--publisher", "manifest", "--output-path", manifest],
            new Dictionary<string, string> { ["PLOINKY_WORKSPACE"] = _workspace.Root });
        return File.ReadAllText(manifest);
    }

    /// <summary>Builds and runs the agent as the manifest says, and gives services what the manifest tells them of it.</summary>
    private async Task AnswersAsync(JsonNode agent, JsonNode router)
    {
        var (engine, port, build) = (await images.EngineAsync(), Ports.Free(), agent["build"]!);
        IEnumerable<KeyValuePair<string, string>> Variables(JsonNode resource) =>
            resource["env"]!.AsObject().Select(one => KeyValuePair.Create(
            one.Key,
            Reference.Replace($"{one.Value}",
                named => named.Groups[2].Value == "value" ? named.Groups[1].Value : $"http://127.0.0.1:{port}")));

        await TestProcess.RunAsync(
            "cp", ["-R", "--parents", $"{build["args"]!["AGENT_FOLDER"]}", images.Published], directory: Checkout.Root);
        await images.BuildAsync(
            engine,
            "localhost/agent",
            [$"--target={build["stage"]}", .. build["args"]!.AsObject().Select(one => $"--build-arg={one.Key}={one.Value}")]);
        await engine.PodmanAsync([
            "run", "--detach", $"--publish=127.0.0.1:{port}:{agent["bindings"]!["http"]!["targetPort"]}",
            .. Variables(agent).Select(one => $"--env={one.Key}={one.Value}"), "localhost/agent"]);

        using var empty = new TestWorkspace();
        await using var ploinky = await Deployment.StartAsync(empty, settings: Variables(router).Where(one => one.Key.Contains("REMOTE")));
        await ploinky.WaitUntilServingAsync("my_tools");
        Assert.Equal("done agent-my-tools-var-api-key yes", (await ploinky.Mcp("my_tools").CallTextAsync("tell")).Trim());

        ploinky.Http.DefaultRequestHeaders.Authorization =
            new("Bearer", Variables(agent).Single(one => one.Key == "PLOINKY_AGENT_TOKEN").Value);
        Assert.Contains("agent:my_tools", await ploinky.Http.GetStringAsync("/auth/whoami"));
    }
}
