using System.Text.Json.Nodes;
using Ploinky.Core.Network;

namespace Ploinky.SoplangAgent.Tests.Commands;

[Collection(nameof(Deployed))]
public sealed class AgentCallTests(Deployed deployed)
{
    private SoplangClient Client => deployed.Client;

    [Theory]
    [InlineData("@r call demo echo message \"two  words\"", "two  words")]
    [InlineData("@m := `\"; $(id) é\n<b>` \n@r call demo echo message $m", "\"; $(id) é\n<b>")]
    [InlineData("@r call demo echo message [ math 6 * 7 ]", "42")]
    [InlineData("@r call demo echo 'sop:object:{\"message\":\"whole\"}'", "whole")]
    [InlineData("@o call demo echo message '{\"k\":[1]}'\n@r := $o.k", "[1]")]
    [InlineData("@r agent \"demo\" do\n@a action \"echo\" message one\naction echo message [ := $a two ]\nend", "one two")]
    [InlineData("@f jsdef ~call\nreturn this.call('demo', 'echo', 'message', 'from js');\nend\n@r f", "from js")]
    public async Task A_call_gives_the_tools_result(string code, string expected) => Assert.Equal(expected, await Client.RunAsync(code));

    [Fact]
    public async Task Literals_take_the_types_of_the_tools_schema()
    {
        var sent = JsonNode.Parse((await Client.RunAsync("@r call probe input count 5 flag true code 007 list [ createJsonArray a ]"))!)!;

        Assert.Equal("""{"count":5,"flag":true,"code":"007","list":["a"]}""", sent["input"]!.ToJsonString());
    }

    [Theory]
    [InlineData("call demo fail", "This tool always fails")]
    [InlineData("call demo nothing", "demo.nothing failed")]
    [InlineData("call nobody echo message 1", "nobody")]
    [InlineData("call demo echo", "message")]
    [InlineData("call demo echo message two words", "'words' has no value")]
    [InlineData("call soplangAgent get_types", "busy with that build")]
    public async Task A_failed_call_names_its_line_and_cause(string statement, string cause)
    {
        var error = await Client.FailAsync("Workspace.runCode", $"@ok := 1\n@r {statement}");

        Assert.Contains("/r, line 2", error);
        Assert.Contains(cause, error);
    }

    [Fact]
    public async Task A_call_is_repeated_only_when_an_argument_changes_even_across_a_kill()
    {
        await Client.CallAsync("Workspace.insertCode", "once", "@x := a\n@other := a\n@calls call probe tally of $x");
        await Client.CallAsync("Workspace.buildOnlyForDocument", "once");
        await deployed.Ploinky[Services.SoplangAgent].KillAsync();
        await deployed.Ploinky[Services.SoplangAgent].StartAsync();
        await deployed.Ploinky.WaitUntilServingAsync("soplangAgent");

        foreach (var (name, calls) in new[] { ("other", "1"), ("x", "2") })
        {
            await Client.CallAsync("Workspace.setVarValue", "once", name, "b");
            await Client.CallAsync("Workspace.buildOnlyForDocument", "once");
            Assert.Equal(calls, await Client.ValueAsync("once", "calls"));
        }
    }

    [Fact]
    public async Task Values_can_be_read_while_a_build_waits_for_an_agent()
    {
        await Client.CallAsync("Workspace.insertCode", "busy", "@first := ready\n@r call probe hold await $first");
        var build = Client.CallAsync("Workspace.buildOnlyForDocument", "busy");
        await Eventually.Holds(() => File.Exists(deployed.Files.PathOf("probe/held")), "the tool is running");

        Assert.Equal(("ready", null), (await Client.ValueAsync("busy", "first"), await Client.ValueAsync("busy", "r")));

        deployed.Files.Write("probe/released", "");
        await build;
        Assert.Equal("done", await Client.ValueAsync("busy", "r"));
    }

    [Fact]
    public async Task A_document_that_is_ahead_of_its_agent_is_finished_when_the_agent_arrives()
    {
        deployed.Files.Write("early.md", SoplangClient.Document("@r call late echo message hi\n@shown := $r there"));
        await Eventually.Gives(
            () => Client.ToolAsync("get_variable_with_value", new { documentId = "early", varName = "r" }),
            variable => $"{variable?["errorInfo"]}".Contains("when it can be reached", StringComparison.Ordinal),
            "the call is postponed");

        deployed.Files.Enable("ploinky", "demo", alias: "late");

        await Client.WaitForAsync("early", "shown", "hi there");
    }

    [Fact]
    public async Task The_sample_of_a_new_workspace_builds_and_its_block_calls_the_demo_agent()
    {
        File.Copy(Checkout.PathOf("samples/welcome.md"), deployed.Files.PathOf("welcome.md"));
        await Client.WaitForAsync("welcome", "summary", "12 mugs for 48 coins, delivery extra");

        var run = (await Client.ToolAsync("run_block", new { path = "welcome.md" }))!;

        Assert.Equal(("[]", "Hello, world"), (run["errors"]!.ToJsonString(), await Client.ValueAsync("welcome", "reply")));
    }
}
