using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Tests.Commands;

public sealed class CommandTests
{
    [Theory]
    [InlineData("@r := [ math 1e22 ] [ math 1 / 0 ] [ math 1 > 0 ] [ math 1e-7 ]", "\"1e+22 Infinity true 1e-7\"")]
    [InlineData("@r := sop:null:null", "null")]
    [InlineData("@r := 'sop:object:{\"a\":null,\"é\":\"😀\"}'", "{\"a\":null,\"é\":\"😀\"}")]
    [InlineData("@r := 'sop:array:[1]' sop:number:2 x", "\"[1] 2 \\\"x\\\"\"")]
    [InlineData("@e := \"2 + 3\" ; @r math $e * 2", "8")]
    [InlineData("@r math 1 > 2 ? \"'a'\" : \"'b'.toUpperCase()\"", "\"B\"")]
    [InlineData("@l := 'sop:array:[3,9]' ; @r math Math.max( $l )", "9")]
    [InlineData("@r math \"'\" 5 \"'\" + 1", "\" 5 1\"")]
    [InlineData("@n := -2 ; @r math $n ** 2", "null")]
    [InlineData("@n := 2.5 ; @r math Number( $n ).toFixed( 2 )", "\"2.50\"")]
    [InlineData("@r math undeclared = 1", "null")]
    [InlineData("@r assert 1 + 2", "3")]
    [InlineData("@r assert 7 \"%\" 4 === 3", "true")]
    [InlineData("@r assert 1 - -2 == 003", "true")]
    [InlineData("@r assert true && false", "\"false\"")]
    [InlineData("@r assert ! 1", "null")]
    [InlineData("@r assert [ math 2 * 3 ] > 5", "true")]
    [InlineData("@r assert [ math 1 > 2 ] || [ math 1 > 3 ]", "false")]
    [InlineData("@r assert [ math 2 > 1 ] == true", "true")]
    [InlineData("@t := '\" || \"' ; @p := + ; @r assert $t == $p", "false")]
    [InlineData("@r if x then [ math 1 ]", "1")]
    [InlineData("@r if x yes", "null")]
    [InlineData("@r if [ nothing ] then a else b", "\"b\"")]
    [InlineData("@r ?:= a sop:null:null", "null")]
    [InlineData("@r ?:= [ math 0 ]", "\"0\"")]
    [InlineData("@a := 1 ; @n := a ; @r alias main $n", "\"1\"")]
    [InlineData("@r := old ; @b alias r ; overwrite b new", "\"new\"")]
    [InlineData("overwrite ~r new ; @r := old", "\"new\"")]
    [InlineData("@r f 2 ; @f define 'return args[0] * 2'", "4")]
    [InlineData("@w def 'return ++globalThis.n || (n = 9)' ; @s def 'return args[0]' ; @r best 5 s w", "10")]
    [InlineData("@r lookup Table x", "null")]
    [InlineData("@r attach id \"b1\" \"width\" 640 loop true", "{\"id\":\"b1\",\"width\":640,\"loop\":true}")]
    [InlineData("@r := [createJsonArray \"a\" \"1\"]", "[\"a\",\"1\"]")]
    public void A_command_gives_its_value(string script, string json)
    {
        var scratch = Scratch.Of(script);

        Assert.Empty(scratch.Errors);
        Assert.Equal(json, scratch.Json("r"));
    }

    [Fact]
    public void The_untaken_branch_is_still_evaluated() => Assert.Equal(["no"], Scratch.Of("if x then yes else [ note no ]").Notes);

    [Fact]
    public void Debug_records_the_arguments_and_the_result() =>
        Assert.Equal("math(\"2\", \"+\", \"1\") = 3", Scratch.Of("@a := 2 ; @r math $a + 1 #debug").Info("r").DebugInfo);

    [Fact]
    public void A_function_serves_other_documents_and_editing_it_reruns_them()
    {
        var scratch = new Scratch().Define("@r f").Define("@f def 'return 1'", "lib").Build();

        Assert.Equal("1", scratch.Text("r"));
        Assert.Equal("2", scratch.Define("@f def 'return 2'", "lib").Build().Text("r"));
    }

    [Fact]
    public void A_document_cannot_replace_a_supplied_command_for_others()
    {
        var scratch = new Scratch().Define("@r note hi ; @s math 1").Define("@note def 'return 0' ; @math def 'return 0' ; @r note", "lib")
            .Build();

        Assert.Equal(("hi", "1", "0"), (scratch.Text("r"), scratch.Text("s"), scratch.Text("lib/r")));
    }

    [Theory]
    [InlineData("math", "2")]
    [InlineData("shared", "function")]
    [InlineData("note", "macro")]
    [InlineData("attach", "macro")]
    public void A_macro_yields_to_built_ins_and_functions_but_not_to_later_additions(string name, string expected)
    {
        var scratch = new Scratch().Define($"@{name} macro ; return [ := macro ] ; end ; @r {name} 2").Build();

        Assert.Equal(expected, scratch.Define("@shared def 'return \"function\"'", "lib").Build().Text("r"));
    }

    [Fact]
    public void An_agent_block_calls_its_actions_in_order()
    {
        List<string> calls = [];
        var options = new SoplangOptions { Commands = new Dictionary<string, HostCommand> { ["call"] = Call } };

        var scratch = Scratch.Of("@x := [ := late ] ; @r agent \"My\" do ; action \"one\" k $x ; # why ; action two ; end", options);

        Assert.Equal(["My one k late", "My two"], calls);
        Assert.Equal("2", scratch.Text("r"));

        Value Call(IReadOnlyList<Value> arguments)
        {
            calls.Add(string.Join(' ', arguments));
            return calls.Count;
        }
    }

    [Fact]
    public void Inserted_code_adds_to_a_document_and_does_not_pile_up()
    {
        var scratch = new Scratch();
        foreach (var code in new[] { "@a := 1\n@b := $a", "@c := $b", "@a := 2", "@a := 3" })
        {
            scratch.Workspace.InsertCode("main", code);
        }

        Assert.Equal("3", scratch.Build().Text("c"));
        Assert.Equal(3, scratch.Workspace.FindDocument("main")!.Inserted.Count);
    }

    [Fact]
    public void Run_code_takes_its_arguments_as_text_never_as_code()
    {
        var scratch = new Scratch();

        var id = scratch.Workspace.Scripts.RunCode("@r := $arg0 $arg1 $arg2.k", ["\"\nnote $x %41", Scratch.Parse("{\"k\":\"%27\"}")]);

        Assert.Equal("CODEX_1 \"\nnote $x %41 %27", scratch.Text($"{id}/r"));
        Assert.Contains("ghost", Assert.Throws<SoplangException>(() => scratch.Workspace.Scripts.RunCode("@r := $ghost", [])).Message);
        Assert.Empty(scratch.Build().Errors);
    }

    [Fact]
    public void A_block_runs_once_and_leaves_its_results_in_the_document()
    {
        var scratch = Scratch.Of("@price := 2 ; @rate := 1 ; @total math $price * $rate");

        var result = scratch.Workspace.Scripts.RunBlock(
            "main", "@m macro x\nreturn [ note $x ]\nend\n@seen m $price\n@set rate 5\n@bad := $ghost");
        scratch.Set("price", "3").Restart().Build();

        Assert.Equal((6, true), (Assert.Single(result.Problems).Line, result.Problems[0].IsError));
        Assert.Equal(("2", "15"), (scratch.Text("seen"), scratch.Text("total")));
        Assert.Equal(["2"], scratch.Notes);
        Assert.Empty(scratch.Errors);
    }
}
