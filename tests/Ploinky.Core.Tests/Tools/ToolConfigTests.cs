using System.Text.Json;
using Ploinky.Core.Files;
using Ploinky.Core.Tools;

namespace Ploinky.Core.Tests.Tools;

public sealed class ToolConfigTests
{
    [Theory]
    [InlineData("""{ "a": "string" }""", """{"a":"x"}""", """{}""")]
    [InlineData("""{ "a": { "type": "number", "min": 1, "max": 2 } }""", """{"a":1.5}""", """{"a":3}""")]
    [InlineData("""{ "a": { "optional": true, "minLength": 2 } }""", """{}""", """{"a":"x"}""")]
    [InlineData("""{ "a": { "enum": ["x"], "nullable": true } }""", """{"a":null}""", """{"a":"y"}""")]
    [InlineData("""{ "a": "array" }""", """{"a":["x"]}""", """{"a":[1]}""")]
    [InlineData("""{ "a": { "type": "boolean", "isArray": true, "maxItems": 1 } }""", """{"a":[true]}""", """{"a":[true,true]}""")]
    [InlineData("""{ "a": { "type": "object", "properties": { "b": "number" } } }""", """{"a":{"b":1}}""", """{"a":{"b":"1"}}""")]
    [InlineData("""{ "a": "anything" }""", """{"a":[{}]}""", """{}""")]
    [InlineData("""{ "type": "string", "name": "string" }""", """{"type":"x","name":"y"}""", """{"name":"y"}""")]
    [InlineData("""{ "type": "object", "properties": { "a": {} }, "additionalProperties": false }""", """{"a":1}""", """{"b":1}""")]
    public void A_schema_takes_what_fits_and_refuses_what_does_not(string schema, string fits, string doesNot)
    {
        Assert.Null(Schema(schema).Check(JsonElement.Parse(fits)));
        Assert.NotEmpty(Schema(schema).Check(JsonElement.Parse(doesNot))!);
    }

    [Theory]
    [InlineData("""{ "a": { "type": "object", "properties": { "b": "number" } } }""", """{"a":{"b":1}}""")]
    [InlineData("""{ "a": { "type": "object", "properties": {}, "additionalProperties": true } }""", """{"a":{"b":1,"c":2}}""")]
    [InlineData("""{ "type": "object", "properties": {} }""", """{"a":{"b":1,"c":2},"d":3}""")]
    [InlineData("null", "{}")]
    public void A_field_map_drops_keys_that_it_does_not_declare(string schema, string input) =>
        Assert.Equal(input, Schema(schema).ToInput(JsonElement.Parse("""{"a":{"b":1,"c":2},"d":3}""")).ToJsonString());

    [Theory]
    [InlineData("""{ "name": "t", "command": "x" }, { "name": "t", "command": "x" }""", "repeats \"t\" from line 2")]
    [InlineData("""{ "command": "x" }""", "needs \"name\"")]
    [InlineData("""{ "name": "t", "command": [] }""", "must name a program")]
    [InlineData("""{ "name": "t", "command": "x", "timeoutMs": "soon" }""", "timeoutMs must be a number")]
    [InlineData("""{ "name": "t", "command": "x", "input": { "type": "object", "required": 5 } }""", "is not valid JSON Schema")]
    public void A_bad_tool_is_named_with_its_line(string tools, string cause)
    {
        var error = Assert.Throws<InputException>(() => Read(tools));
        Assert.Equal(2, error.Line);
        Assert.Contains(cause, error.Cause);
    }

    [Fact]
    public void A_tool_with_no_command_is_skipped_with_a_warning()
    {
        var config = Read("""{ "name": "t" }""");
        Assert.Empty(config.Tools);
        Assert.Equal(["c.json:2: tools[0] has no command and is skipped."], config.Skipped);
    }

    [Theory]
    [InlineData("n://{id}/x", "n://a%20b/x", "a b")]
    [InlineData("n://{+id}", "n://a/b", "a/b")]
    [InlineData("n://{id}", "n://a/b", null)]
    [InlineData("n.://{id}", "nx://a", null)]
    public void A_template_gives_its_variables(string template, string uri, string? id) =>
        Assert.Equal(id, new UriTemplate(template).Match(uri)?["id"]);

    [Fact]
    public void A_prompt_argument_that_looks_like_a_placeholder_stays_text() =>
        Assert.Equal("${b} B", Prompts.Fill("${a} ${b}", name => name == "a" ? "${b}" : "B"));

    private static ArgumentSchema Schema(string json) =>
        Read($$"""{ "name": "t", "command": "x", "inputSchema": {{json}} }""").Tools[0].Schema;

    private static ToolConfig Read(string tools) => ToolConfigReader.Read(ConfigFile.Parse($"{{ \"tools\": [\n{tools}] }}", "c.json"));
}
