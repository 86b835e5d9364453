using CsCheck;
using Ploinky.Soplang.Documents;
using Ploinky.Soplang.Syntax;

namespace Ploinky.Soplang.Tests.Syntax;

public sealed class SyntaxTests
{
    [Theory]
    [InlineData("@r := \"me@x.org\" 'a := b' \"$titleCase\" \"$a.b\"", "me@x.org a := b $titleCase $a.b")]
    [InlineData("@titleCase := up ; @r := $titleCase", "up")]
    [InlineData("@title := Own ; @r := $title", "Own")]
    [InlineData("@r := a ] b [ c", "a ] b [ c")]
    [InlineData("@a := 1 ; @r := ($a", "($a")]
    [InlineData("@a := 1 ; @r :=$a", "1")]
    [InlineData("@r := a := b", "a := b")]
    [InlineData("@a := 1 ; @s new Set a ; @m s.map := := ; @r m.first", "1 :=")]
    [InlineData("@r := a \"await\" b", "a")]
    [InlineData("@r := a '#' b", "a b")]
    [InlineData("@r := \"%C3%A9 %E9 100% %2\"", "é é 100% %2")]
    [InlineData("@r := `a \\` %41\n  end\n# b`", "a ` %41\n  end\n# b")]
    [InlineData("@r := \"a `b` c\"", "a `b` c")]
    [InlineData("# a ` in a comment ; @r := kept", "kept")]
    [InlineData("\u00A0@r\t:=\ta\u00A0\r\n@s := b\r", "a")]
    [InlineData("@r := [ := [ math 1 + 1 ] deep ]", "2 deep")]
    [InlineData("@f jsdef n ; return `n=${n}`; ; END ; @r f 1", "n=1")]
    [InlineData("@m macro ; @t := ` a\nend ` ; return $t ; end ; @r m", " a\nend ")]
    [InlineData("@r := 'sop:string:\"it%27s\"'", "it's")]
    [InlineData("@r := sop:string:\"a \\\"b\" c", "a \"b c")]
    [InlineData("@s := four ; @r := $s.length", "4")]
    [InlineData("@r := sop:number:oops", "sop:number:oops")]
    [InlineData("@o := 'sop:object:{\"k\":1}' ; @o_k := mine ; @r := $o.k $o_k", "1 mine")]
    [InlineData("@o := 'sop:object:{\"k\":{\"j\":1}}' ; @r := < $o.k.j >", "<  >")]
    [InlineData("@o := 'sop:object:{\"k\":1}' ; @o.k := 2 ; @r := $o", "{\"k\":1}")]
    [InlineData("@set r \"1.4.0\" ; @set other 2", "1.4.0")]
    [InlineData("@set owner \"a@example.com\" ; @r := $owner", "a@example.com")]
    [InlineData("@set title \"Intro\" ; @r := $title", "Intro")]
    [InlineData("@set math 1 + 1 ; @r := $set", "2")]
    public void Text_is_read_as_written(string script, string expected)
    {
        var scratch = Scratch.Of(script);

        Assert.Empty(scratch.Errors);
        Assert.Equal(expected, scratch.Text("r"));
    }

    [Theory]
    [InlineData("@a:= 4", "space")]
    [InlineData("@a := don't", "quote")]
    [InlineData("@a := `open", "quote")]
    [InlineData("@a $b", "plain word")]
    [InlineData("@a", "no command")]
    public void A_malformed_line_is_skipped_and_reported(string line, string cause)
    {
        var scratch = Scratch.Of($"\n{line}\n@b := kept");

        Assert.Empty(scratch.Errors);
        Assert.Equal(["b"], scratch.Workspace.Variables().Select(variable => variable.VarName));
        Assert.Matches($"^main, line 2: .*{cause}", Assert.Single(scratch.Workspace.SyntaxProblems("main")).Message);
    }

    [Theory]
    [InlineData("@x @y := 1")]
    [InlineData("@x macro")]
    [InlineData("agent demo do")]
    public void A_second_output_or_a_missing_end_rejects_the_rest_of_the_block(string line)
    {
        var scratch = Scratch.Of($"@a := kept ; {line} ; @b := lost");

        Assert.Equal(2, Assert.Single(scratch.Errors).Line);
        Assert.Equal(["a"], scratch.Workspace.Variables().Select(variable => variable.VarName));
    }

    [Fact]
    public void Each_block_has_its_own_text_and_its_own_nameless_statements()
    {
        var scratch = new Scratch();
        Paragraph[] paragraphs =
            [new() { Text = "50% of %who a b% is 20%", Commands = "note $text" }, new() { Commands = "note < $text >" }];
        scratch.Workspace.SetDocument(
            new("main") { InfoText = "Info", Commands = "note $text", Chapters = [new() { Paragraphs = paragraphs }] });

        Assert.Empty(scratch.Build().Errors);
        Assert.Equal(["Info", "50% of %who a b% is 20%", "<  >"], scratch.Notes);
        Assert.Equal(("Info", "a b", "Info"), (scratch.Text("____text"), scratch.Text("who"), scratch.Text("tmp0")));
        Assert.Equal("PARAGRA.1", scratch.Info("CHAPTER.1_PARAGRA.1_text").ParagraphId);
    }

    [Fact]
    public void Inserted_code_reads_the_documents_text_even_when_it_is_empty()
    {
        var scratch = new Scratch();
        scratch.Workspace.InsertCode("main", "@r := < $text >");

        Assert.Equal("<  >", scratch.Build().Text("r"));
    }

    [Fact]
    public void Any_text_survives_quoting() =>
        Gen.String[Gen.Char["%\"'`\n\r 2A5é$[\\"]].Check(
            2_000,
            text => Assert.Equal(new Literal(text), Parser.Parse($"@a := {PercentEscapes.Quote(text)}").Statements[0].Arguments[0]));

    [Fact]
    public void Parsing_and_building_end_on_any_input()
    {
        var fragments = "@a @b @set $a $b $a.b % $ ~a := ? ! [ ] \" ' ` \\ # #debug await macro jsdef prompt form end "
            + "return agent do action new Set Table Document a.map a.upsert b.add a.first a.setGlobalCommands "
            + "a b main if then math alias overwrite best def 2 sop:array:[]";
        var piece = Gen.Frequency(
            (10, Gen.OneOf(fragments.Split(' '))), (9, Gen.Const(" ")), (3, Gen.OneOf("\n", "\n@a ", "\n@b ")), (1, Gen.String[0, 3]));
        var options = Scratch.Limited("SOPLANG_MAX_EXPANSION", "99");
        piece.Array[0, 60].Select(string.Concat).Check(
            4_000,
            script =>
            {
                var scratch = Scratch.Of(script, options);
                Assert.All(scratch.Errors, error => Assert.InRange(error.Line, 1, script.Length));
                Assert.Equal(scratch.Workspace.Variables().Count(), scratch.Restart().Workspace.Variables().Count());
            });
    }

    [Theory]
    [InlineData("[")]
    [InlineData("]")]
    [InlineData("[ := ")]
    [InlineData("\\`")]
    [InlineData("\"\"")]
    [InlineData("\nagent a do")]
    public void Long_runs_of_one_construct_are_parsed(string piece)
    {
        var run = string.Concat(Enumerable.Repeat(piece, 50_000)) + new string(']', 50_000);

        Assert.Equal("a", Parser.Parse($"@a := 1\n@b := {run}").Statements[0].Output);
    }
}
