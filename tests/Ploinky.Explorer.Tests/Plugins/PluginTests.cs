using System.Text;
using System.Text.Json.Nodes;

namespace Ploinky.Explorer.Tests.Plugins;

public sealed class PluginTests
{
    [Fact]
    public async Task Plugins_are_grouped_by_location_on_each_call_and_a_broken_one_is_logged_at_start()
    {
        using var workspace = new TestWorkspace();
        Plugin("media", "zoom", """{"component":"Zoom","location":["chapter","sidebar"],"autoPin":true,"dependencies":[{"name":"d"}]}""");
        Plugin(".ploinky/repos/r/writer", "add", """{ /* as people write */ "location": "chapter", }""");
        Plugin(".ploinky/repos/r/media", "shadowed", """{"location":"chapter"}""");
        Plugin("node_modules", "skipped", """{"location":"chapter"}""");
        Plugin("media", "nowhere", """{"component":"nowhere"}""");
        var broken = Plugin("media", "broken", "{\n oops");
        File.CreateSymbolicLink(
            workspace.Write("media/IDE-plugins/linked/x", "")[..^1] + "config.json", Plugin("../away", "p", """{"location":"chapter"}"""));
        await using var server = await new ExplorerServer(workspace).StartAsync();

        await Eventually.Holds(() => server.Process.Output.Contains($"{broken}:2:"), "the broken plugin is logged");
        const string Add = """{"component":"add","agent":"writer"}""";
        const string Zoom = """{"component":"Zoom","autoPin":true,"dependencies":[{"name":"d"}],"agent":"media"}""";
        Assert.Equal(
            $$"""{"document":[],"chapter":[{{Add}},{{Zoom}}],"paragraph":[],"infoText":[],"sidebar":[{{Zoom}}]}""",
            (await WithoutOursAsync()).ToJsonString());

        File.WriteAllText(Plugin(".", "own", ""), """{"location":"document"}""", Encoding.Unicode);
        Plugin("../checkout/agent", "mine", """{"location":"document"}""");
        Directory.CreateSymbolicLink(workspace.PathOf(".ploinky/repos/linked"), workspace.PathOf("../checkout"));
        Assert.Equal(
            JsonNode.Parse("""[{"component":"mine","agent":"agent"},{"component":"own","agent":"ws"}]""")!.ToJsonString(),
            (await WithoutOursAsync())["document"]!.ToJsonString());

        async Task<JsonNode> WithoutOursAsync()
        {
            var all = (await server.JsonAsync("collect_ide_plugins")).AsObject();
            Assert.NotEqual(0, all.Sum(location => location.Value!.AsArray().RemoveAll(plugin => (string?)plugin!["agent"] == "ploinky")));
            return all;
        }

        string Plugin(string agent, string name, string config) => workspace.Write($"{agent}/IDE-plugins/{name}/config.json", config);
    }
}
