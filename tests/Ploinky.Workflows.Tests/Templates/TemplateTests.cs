using System.Text.Json;
using CsCheck;
using Ploinky.Core.Files;
using Ploinky.Workflows.Templates;

namespace Ploinky.Workflows.Tests.Templates;

public sealed class TemplateTests
{
    private static readonly JsonElement Parameters = Values.Parse("""
        { "s": "a \"b\"", "n": 3, "big": 9007199254740993, "on": true, "none": null, "list": ["x", "y"], "map": { "b": 2, "a-1": 1 },
          "text": "{\"user\":{\"name\":\"Ada\"}}", "digits": "42" }
        """);

    private static readonly Gen<string> Awkward = Gen.OneOf(
        "\"", "\\", "{{", "}}", "{{.params.s}}", "\",\"admin\":true,\"x\":\"", ",", "1", "]", "\n", "\0", "é😀", " ", "a", "null")
        .Array[0, 8].Select(string.Concat);

    [Theory]
    [InlineData("{{.params.s}} and {{ .params.n }}", "a \"b\" and 3")]
    [InlineData("{{.params.missing.deeper}}", "<no value>")]
    [InlineData("{{.params.big}} {{eq .params.big 9007199254740992}}", "9007199254740993 false")]
    [InlineData("{{json .params.list}} {{.params.map.a-1}}", """["x","y"] 1""")]
    [InlineData("{{(fromJson .params.text).user.name}}", "Ada")]
    [InlineData("{{.params.s | quote}}", "\"a \\\"b\\\"\"")]
    [InlineData("{{urlquery `a b&c`}}", "a+b%26c")]
    [InlineData("{{index .params.list 1}}{{index .params \"map\" \"b\"}}{{len .params.list}}", "y22")]
    [InlineData("{{eq .params.n 1 3.0}} {{ne .params.s \"}}\"}} {{lt .params.n -1}} {{ge \"b\" \"a\"}}", "true true false true")]
    [InlineData("{{and .params.on (gt .params.n 2)}} {{or .params.none \"else\"}} {{not .params.list}}", "true else false")]
    [InlineData("{{and .params.none (len .params.none) | not}}", "true")]
    [InlineData("{{if .params.none}}a{{else if .params.on}}b{{else}}c{{end}}", "b")]
    [InlineData("{{range $i, $v := .params.list}}{{$i}}={{.}}{{$v}}{{$.params.n}};{{end}}", "0=xx3;1=yy3;")]
    [InlineData("{{range .params.map}}{{.}}{{end}}{{range .params.none}}a{{else}}b{{end}}", "12b")]
    [InlineData("{{with .params.map}}{{.b}}{{end}}{{$x := .params.n}}{{$x}}", "23")]
    [InlineData("a \n {{- /* why */ -}} \n b {{- 1 }} {c}", "ab1 {c}")]
    public void Forms_print_as_they_do_in_Go(string source, string expected) =>
        Assert.Equal(expected, new Template(source, "t").Render(_ => Parameters));

    [Theory]
    [InlineData("{{.params.a", "not closed")]
    [InlineData("{{}}", "missing")]
    [InlineData("{{.params.a == 'b'}}", "no operators")]
    [InlineData("{{printf \"%s\" .params.a}}", "\"printf\" is not supported")]
    [InlineData("{{template \"x\"}}", "not supported")]
    [InlineData("{{fromjson .params.a}}", "Did you mean 'fromJson'")]
    [InlineData("{{json .params.a .params.b}}", "json takes 1")]
    [InlineData("{{.params.a .params.b}}", "not a function")]
    [InlineData("{{if .params.a}}x", "no {{end}}")]
    [InlineData("{{if .params.a}}{{else}}{{else}}{{end}}", "not expected")]
    [InlineData("x{{end}}", "belongs to no")]
    [InlineData("{{if true}}{{$x := 1}}{{end}}{{$x}}", "not declared")]
    [InlineData("{{(json 1}}", "( is not closed")]
    public void Anything_else_is_refused_when_it_is_read(string source, string cause) =>
        Assert.Contains(cause, Assert.Throws<WorkflowException>(() => new Template(source, "t")).Message);

    [Theory]
    [InlineData("{{.params.list}}", null, """["x","y"]""")]
    [InlineData("{{.params.n}}", null, "3")]
    [InlineData("{{.params.n}}", "string", "\"3\"")]
    [InlineData("{{.params.digits}}", "integer", "42")]
    [InlineData("{{.params.digits}}", "boolean", "\"42\"")]
    [InlineData("{{.params.n}}0", "number", "30")]
    [InlineData("{{json .params.list}}", "array", """["x","y"]""")]
    [InlineData("[{{range $i, $v := .params.list}}{{if $i}},{{end}}{{quote $v}}{{end}}]", "array", """["x","y"]""")]
    public void A_value_keeps_its_type_or_takes_the_one_that_is_wanted(string source, string? type, string expected) =>
        Assert.Equal(expected, new Template(source, "t").Evaluate(_ => Parameters, type is null ? [] : [type]).ToJson());

    [Fact]
    public void A_value_never_becomes_template_text_or_leaves_its_string()
    {
        var arguments = JsonTemplates.Read(
            ConfigFile.Parse("""{ "plain": "<{{.params.v}}>", "built": "{\"in\": \"<{{.params.v}}>\", \"out\": [{{.params.v}}]}" }""", "f"),
            node => new(node.AsText(), "t"));
        var schema = Values.Parse("""{ "properties": { "built": { "type": "object" } } }""");
        Awkward.Check(500, value =>
        {
            var filled = arguments(_ => Values.Object(("v", Values.Of(value))), schema);
            Assert.Equal(["plain", "built"], filled.Members().Select(member => member.Name));
            Assert.Equal($"<{value}>", filled.At("plain").GetString());
            Assert.Equal(["in", "out"], filled.At("built").Members().Select(member => member.Name));
            Assert.Equal($"<{value}>", filled.At("built").At("in").GetString());
            Assert.Single(filled.At("built").At("out").Items());
        });
    }

    [Fact]
    public void Any_text_survives_as_a_literal_and_through_json() => Awkward.Check(300, text =>
        Assert.Equal(text, new Template($"{{{{{Values.Of(text).ToJson()} | json | fromJson}}}}", "t").Render(_ => default)));

    [Fact]
    public void Any_source_is_either_refused_with_a_reason_or_usable()
    {
        var word = Gen.OneOf(
            "if", "else", "end", "range", "with", ".", ".params", ".params.list", ".params.n", ".steps", "$", "$x", ":=", ",",
            "(", ")", ").a",
            "|", "index", "len", "eq", "lt", "and", "json", "fromJson", "1", "01", "\"a\"", "\"\\ud800\"", "\"", "nil",
            "-", "/*", "*/", "}");
        var usable = 0;
        word.Array[0, 4].Select(words => $"{{{{{string.Join(' ', words)}}}}}").Array[1, 3].Select(string.Concat).Check(5000, source =>
        {
            var fault = Record.Exception(() => new Template(source, "t").Evaluate(_ => Parameters, "array"));
            Assert.True(fault is null or WorkflowException, $"{source}: {fault}");
            usable += fault is null ? 1 : 0;
        });
        Assert.InRange(usable, 50, 4950);
    }

    [Fact]
    public void Depth_and_rounds_are_bounded()
    {
        Assert.Throws<WorkflowException>(() => new Template(string.Concat(Enumerable.Repeat("{{if true}}", 50_000)), "t"));
        Assert.Throws<WorkflowException>(() => new Template($"{{{{{new string('(', 100)}1{new string(')', 100)}}}}}", "t"));
        var many = Values.Array(Enumerable.Repeat(Values.Null, 1001));
        var nested = new Template("{{range .params}}{{range $.params}}{{end}}{{end}}", "t");
        Assert.Contains("go round", Assert.Throws<WorkflowException>(() => nested.Render(_ => many)).Message);
    }
}
