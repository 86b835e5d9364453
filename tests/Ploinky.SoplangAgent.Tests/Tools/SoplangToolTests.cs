using System.Text.Json.Nodes;
using static Ploinky.SoplangAgent.Tests.SoplangClient;

namespace Ploinky.SoplangAgent.Tests.Tools;

public sealed class SoplangToolTests(Agent agent) : SharedAgentTests(agent)
{
    [Theory]
    [InlineData("Nope.x", "Plugin Nope not found")]
    [InlineData("Workspace.GetType", "Method GetType not found")]
    [InlineData("Workspace.insertCode", "Error executing Workspace.insertCode: Parameter 1, docId, must be text.")]
    public async Task A_wrong_call_is_told_what_is_wrong(string method, string message) =>
        Assert.StartsWith(message, await Client.FailAsync(method));

    [Fact]
    public async Task A_missing_argument_is_named() =>
        Assert.Contains("methodName", await Client.RefusalAsync("soplang-tool", new { pluginName = "x" }));

    [Fact]
    public async Task Every_tool_has_a_description_and_an_object_schema() =>
        Assert.All((await Client.Mcp.ResultAsync("tools/list"))["tools"]!.AsArray(), tool =>
            Assert.Equal(("object", true), ((string?)tool!["inputSchema"]!["type"], tool["description"]!.ToString().Length > 0)));

    [Fact]
    public async Task A_variable_is_described_as_editors_expect()
    {
        await Client.CallAsync("Workspace.insertCode", "d", "@a := '{\"k\":1}'\n@b := $a\n@c alias b\n@t new Table x\n@e math +");
        await Client.CallAsync("Workspace.buildAll");

        var all = (await Client.CallAsync("SoplangBuilder.getVariablesWithValues"))!.AsArray();

        AssertHas(all[1], """
            { "id": "d/b", "varId": "d/b", "varName": "b", "docId": "d", "chapterId": "_", "paragraphId": "_", "value": { "k": 1 },
              "parsedCommand": { "command": "assign", "inputVars": ["d/a"], "outputVars": ["b"], "varTypes": ["var"] },
              "dependencies": ["d/a"], "line": 2, "isActive": true, "errorInfo": null }
            """);
        AssertHas(all[2], $$"""{ "referencedVariable": "d/b", "clock": {{all[1]!["clock"]}} }""");
        AssertHas(all[3], """{ "__type": "Table" }""");
        Assert.StartsWith("d/e, line 5: ", (string?)all[4]!["errorInfo"]);
    }

    [Fact]
    public async Task Statements_are_listed_as_they_were_written()
    {
        await Client.CallAsync("Workspace.insertCode", "d", "@a ?:= x  \"y\"\n@t new Table p q\n@m macro v ~a\nreturn $v\nend\n@set s 1");
        await Client.CallAsync("Workspace.buildOnlyForDocument", "d");

        var statements = (await Client.CallAsync("Workspace.getDocCommandsParsed", "d"))!.AsArray();

        AssertHas(statements[0], """{ "varName": "a", "command": ":=", "expression": "x  \"y\"", "value": "x y", "conditional": true }""");
        AssertHas(statements[1], """{ "command": "new", "customType": "Table", "expression": "p q", "conditional": null }""");
        AssertHas(statements[2], """{ "command": "macro", "params": ["v", "~a"], "expression": "return $v" }""");
        AssertHas(statements[3], """{ "varName": "s", "command": ":=", "value": "1" }""");
        Assert.Superset(new HashSet<string> { "assign", "call", "m" }, Strings(await Client.ToolAsync("get_commands")).ToHashSet());
        Assert.Equal(["Document", "Table", "Agent", "Set", "Folder"], Strings(await Client.ToolAsync("get_types")));
        Assert.Equal("two words", (string?)await Client.ToolAsync("execute_skill", new { skillName = "m", promptText = "two words" }));
        Assert.Equal(6, (int)(await Client.ToolAsync("execute_skill", new { skillName = "math", promptText = "2 * 3" }))!);
    }

    // Here, because the estimate needs a heap that other tests are not filling.
    [Fact]
    public async Task A_script_may_allocate_more_than_its_memory_limit_if_it_does_not_keep_it() => Assert.Equal(
        "100000000",
        await Client.RunAsync("@f def 'let n = 0; for (let i = 0; i < 1e4; i++) n += `x`.repeat(1e4).length; return n'\n@r f"));

    [Fact]
    public async Task A_line_of_inserted_code_that_is_skipped_is_logged()
    {
        await Client.CallAsync("Workspace.insertCode", "d", "@a := 1\n@b := don't");

        Assert.Contains("warning: d, line 2: A quote is never closed.", File.ReadAllText(Files.PathOf("SOPLangBuilder/last-tool.log")));
    }

    [Fact]
    public async Task Table_rows_are_edited_and_computed()
    {
        await Client.CallAsync("Workspace.insertCode", "d", "@t new Table n \"twice: math n * 2\"\n@rows := $t.data");

        var truid = (string)(await Client.CallAsync("Table.insert", "d", "t", new { n = 1 }, 0))!["truid"]!;
        AssertHas(await Client.CallAsync("Table.updateRow", "d", "t", new { truid, n = 4 }), """{ "twice": 8 }""");
        await Client.CallAsync("Table.deleteRow", "d", "t", truid);
        await Client.CallAsync("Workspace.buildAll");

        Assert.Equal("[]", await Client.ValueAsync("d", "rows"));
    }

    [Fact]
    public async Task Stored_documents_are_edited_by_chapter_and_paragraph()
    {
        await Client.CallAsync("Documents.createDocument", "d", "notes", "Notes");
        var second = (string)(await Client.CallAsync("Documents.createChapter", "d", "Second", "@a := 1"))!["id"]!;
        var first = (string)(await Client.CallAsync("Documents.createChapter", "d", "First", "@a := 2", null, 0))!["id"]!;
        var paragraph = (string)(await Client.CallAsync("Documents.createParagraph", first, "old", "@r := $text $a"))!["id"]!;
        await Client.CallAsync("Documents.updateParagraph", first, paragraph, "new");
        await Client.CallAsync("Documents.changeChapterOrder", "d", second, 0);
        await Client.CallAsync("Workspace.buildAll");

        Assert.Equal("new 2", await Client.ValueAsync("d", "r"));
        AssertHas(await Client.CallAsync("Documents.getParagraphAt", "d", 1, 0), $$"""{ "id": "{{paragraph}}", "text": "new" }""");
        await Client.CallAsync("Documents.deleteChapter", "d", first);
        await Client.CallAsync("Workspace.buildAll");
        Assert.Equal((null, "1"), (await Client.ValueAsync("d", "r"), await Client.ValueAsync("d", "a")));
    }

    private static void AssertHas(JsonNode? actual, string members) => Assert.All(
        JsonNode.Parse(members)!.AsObject(),
        member => Assert.True(JsonNode.DeepEquals(member.Value, actual![member.Key]), $"{member.Key} in {actual!.ToJsonString()}"));
}
