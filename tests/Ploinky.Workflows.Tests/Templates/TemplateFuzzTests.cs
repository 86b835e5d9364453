using System.Text.Json;
using System.Text.RegularExpressions;
using Ploinky.Workflows.Templates;

namespace Ploinky.Workflows.Tests.Templates;

public sealed class TemplateFuzzTests
{
    private const string Parameters = """
        { "s": "a \"b\"", "n": 3, "huge": 1e999, "none": null, "list": ["x", "\ud800"], "map": { "b": 2, "a-1": 1 },
          "half": { "b": 1, "\ud800": 2 }, "text": "{\"user\":{\"name\":\"Ada\"}}" }
        """;

    private static readonly JsonElement Scope = Values.Parse(Parameters);

    private static readonly string[] Examples =
    [
        "{{.params.s}} and {{ .params.map.a-1 | quote }} {{- /* why */ -}} {{urlquery `a b`}}",
        "{{(fromJson .params.text).user.name}}",
        "[{{range $i, $v := .params.map}}{{if $i}},{{end}}\"{{$v}}\"{{else}}0{{end}}]",
        "{{if and (gt .params.huge 2) (not .params.none)}}a{{else if eq .params.n 1 3.0}}b{{else}}c{{end}}",
        "{{with .params.map}}{{.b}}{{end}}{{$x := index .params.list 0}}{{len $x}}{{json \"\\n\"}}",
        "{{index .steps \"a\" \"output\"}}{{.params.half.b}}",
    ];

    private static readonly string[] Tokens =
    [
        "{{…}}", "(…)", "(json …)", "{{if 1}}…{{end}}", "{{with $.params}}…{{end}}", "{{else if 0}}", "{{else}}", "{{end}}",
        "{{$x№ := 1}}", " | len", " | fromJson", " | not", ".a", ".half", ".list", "-a", " 1", " nil", "\"…\"", "`…`", "/*…*/",
        "{{- ", " -}}", "$", ":=", "[…]",
    ];

    [Fact]
    public void Damaged_templates_give_json_or_fail_with_a_reason() => new Fuzzer(Examples, Tokens, Check).Run(inputs: 5_000);

    [Fact]
    public void A_value_that_doubles_again_and_again_is_stopped()
    {
        var template = new Template($"{{{{`\"`{string.Concat(Enumerable.Repeat(" | json | quote", 20))}}}}}", "t");
        Assert.Contains("more than", Assert.Throws<WorkflowException>(() => template.Render(_ => default)).Message);
    }

    [Fact]
    public void A_key_that_is_half_of_a_surrogate_pair_does_not_hide_its_neighbours() =>
        Assert.Equal("1 <no value>", new Template("{{.params.half.b}} {{.params.half.c}}", "t").Render(_ => Scope));

    [Fact]
    public void A_literal_with_half_of_a_surrogate_pair_is_refused() =>
        Assert.Throws<WorkflowException>(() => new Template("{{\"\uD800\"}}", "t"));

    private static void Check(string source)
    {
        try
        {
            var template = new Template(source, "t");

            // Each escaping may double a text, and the bound on that has a test of its own.
            if (Regex.Count(source, "json|quote") > 12)
            {
                return;
            }

            var text = template.Render(_ => Scope);
            Assert.True(source.Contains("{{", StringComparison.Ordinal) || text == source);

            // A comment prints nothing, and takes one action alone down the path of longer templates.
            Assert.Equal($"x{text}", new Template($"x{{{{/**/}}}}{source}", "t").Render(_ => Scope));
            JsonElement.Parse(template.Evaluate(_ => Scope, "array", "integer").ToJson(), new() { MaxDepth = 1000 });
        }
        catch (WorkflowException e)
        {
            Assert.NotEmpty(e.Message);
        }
    }
}
