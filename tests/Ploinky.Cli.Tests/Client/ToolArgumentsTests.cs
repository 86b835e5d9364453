using System.Text.Json.Nodes;
using Ploinky.Cli.Client;
using Ploinky.Core;
using Ploinky.Core.Processes;

namespace Ploinky.Cli.Tests.Client;

public sealed class ToolArgumentsTests
{
    [Theory]
    [InlineData("-n 1.5 -m -2 -t true -z null -zip 007 --flag", """{"n":1.5,"m":-2,"t":true,"z":null,"zip":"007","flag":true}""")]
    [InlineData("-a.b 1 -a.c x -k[] 1 -k[] two --eq=-v", """{"a":{"b":1,"c":"x"},"k":[1,"two"],"eq":"-v"}""")]
    [InlineData("""-p '-k v -l [1 2] -none [] -q "a b"' -k w""", """{"k":"w","l":[1,2],"none":[],"q":"a b"}""")]
    [InlineData("""--parameters '{"deep":{"x":[1]}}' -a someone""", """{"deep":{"x":[1]}}""")]
    [InlineData("-text 42 -list '[1,2]' -other '[1,2]'", """{"text":"42","list":[1,2],"other":"[1,2]"}""")]
    public void Words_become_arguments_of_the_type_that_the_tool_wants(string line, string json)
    {
        var schema = JsonNode.Parse("""{ "properties": { "text": { "type": "string" }, "list": { "type": "array" } } }""");
        Assert.Equal(json, new ToolArguments(Shell.Split(line)).For(schema).ToJsonString());
    }

    [Theory]
    [InlineData("loose", "needs a name")]
    [InlineData("-p '-l [1 2'", "is not closed")]
    [InlineData("-x 1 -x.y 2", "does not fit")]
    [InlineData("-p '{bad'", "not valid JSON")]
    public void Words_that_make_no_sense_are_refused(string line, string cause) =>
        Assert.Contains(cause, Assert.Throws<PloinkyException>(() => new ToolArguments(Shell.Split(line)).For(null)).Message);
}
