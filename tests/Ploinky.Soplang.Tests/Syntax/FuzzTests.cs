using Ploinky.Soplang.Documents;
using Ploinky.Soplang.Syntax;

namespace Ploinky.Soplang.Tests.Syntax;

public sealed class FuzzTests
{
    private static readonly string[] Examples =
    [
        "@a := 1 'b c' \"%C3%A9\" `x\ny`\n# why\n@b := $a [ := $a.length ] await $a\n@set c \"d\"",
        "@m macro x ~a\n  @t := $x $a\n  return $t\nend\n@a := 1\n@r m 2\n@s ?m $r #debug",
        "@f jsdef n\n  return n;\nend\n@p prompt\n  text\nend\n@o := 'sop:object:{\"k\":[1]}' sop:string:\"a\"\n@k := $o.k",
        "@out agent demo do\n  action echo 1\n  @x action! echo $text\nend\nnote $out",
        "@t new Table a b\n@s new Set t\nt.upsert 1 2\n@u s.?first\n@v alias main u\n@w if $v then 1 else 2\noverwrite ~w 3",
    ];

    private static readonly string[] Tokens =
    [
        "[ := … ]", " [ := 1 ]", "[", "]", "\"", "'", "`", "\\`", " $a", " $o.k№", " $v№", "@", ":=", "%41", "?", "!", ".",
        " await ", "\nend\n", "\n@v№ := $a", "\nnote 1", "\n@m macro\n…\nend\n", "\nagent a do\n…\nend\n", "\naction a",
        "sop:array:", "sop:string:\"", "#", " ~a",
    ];

    private static readonly SoplangOptions Options = Scratch.Limited("SOPLANG_MAX_EXPANSION", "99");

    [Fact]
    public void Damaged_scripts_build_and_come_back_from_the_store_as_they_were() => new Fuzzer(Examples, Tokens, Check).Run(inputs: 1_500);

    [Fact]
    public void Many_brackets_in_one_statement_cost_no_more_than_their_number()
    {
        var script = $"@a := {string.Concat(Enumerable.Repeat("[ := 1 ]", 5_000))}";
        Assert.InRange(Fuzzer.BytesAllocatedBy(() => new Scratch().Define(script)), 0, 5_000 * 10_000);
    }

    [Fact]
    public void Many_paragraphs_with_a_nameless_statement_cost_no_more_than_their_number()
    {
        var scratch = new Scratch();
        Chapter chapter = new() { Paragraphs = [.. Enumerable.Repeat(new Paragraph { Commands = "note 1" }, 5_000)] };
        var bytes = Fuzzer.BytesAllocatedBy(() => scratch.Workspace.SetDocument(new("main") { Chapters = [chapter] }));

        Assert.InRange(bytes, 0, 5_000 * 10_000);
        Assert.Equal("1", scratch.Build().Text("tmp0_5000"));
    }

    private static void Check(string code)
    {
        var script = Parser.Parse(code);
        var lines = code.Replace("\r\n", "\n").Split('\r', '\n');
        var places = script.Problems.Select(problem => problem.Line).Concat(script.Statements.Select(statement => statement.Line));
        Assert.All(places, line => Assert.InRange(line, 1, lines.Length));
        Assert.Equal(Outline(script), Outline(Parser.Parse(string.Join("\r\n", lines))));

        // Half of a surrogate pair reaches the parser alone: neither a file nor a tool's argument can hold one.
        var scratch = Scratch.Of(string.Concat(code.EnumerateRunes()), Options);
        Assert.Equal(Values(scratch), Values(scratch.Restart()));
    }

    private static List<string> Outline(Script script) =>
        [.. script.Statements.Select(s => $"{s.Line} {s.Output} {s.Command} {s.Arguments.Count} {s.Body}")];

    private static List<string> Values(Scratch scratch) =>
        [.. scratch.Workspace.Variables().Select(v => $"{v.VarName} {scratch.Workspace.GetValue(new("main", v.VarName))}")];
}
