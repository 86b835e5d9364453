using Ploinky.Soplang.Documents;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Tests.Types;

public sealed class TypeTests
{
    private const string Abc = "@a := 1 ; @b := 2 ; @c := 3 ; @s new Set a b c";

    [Theory]
    [InlineData($"{Abc} ; @t s.rest ; @r t.export", "main/b,main/c")]
    [InlineData($"{Abc} ; @r s.export ; s.add a ; s.remove b", "main/a,main/c,main/a")]
    [InlineData($"{Abc} ; @r s.export ; s.add a await $r", "main/a,main/b,main/c")]
    [InlineData($"{Abc} ; @r s.getAt -1", "")]
    [InlineData($"{Abc} ; @r s.nothing", "")]
    [InlineData("@s nothing ; @r s.?first", "")]
    [InlineData(
        $"{Abc} ; @m macro v ; return [ math $v * 2 ] ; end ; @f def 'return args[0] > 3' ; @d s.map m ; @e d.filter f ; @r e.first", "4")]
    [InlineData($"{Abc} ; @odd macro v ; return [ math $v \"%\" 2 == 1 ] ; end ; @e s.filter odd ; @r e.export", "main/a,main/c")]
    [InlineData("@t new Table a \"b: := a !\" ; @row t.upsert x ; @r := $row.b", "x !")]
    [InlineData(
        "@t new Table a \"b: m a\" ; @k := [ := 5 ] ; @m macro v ~k ; return [ math $v * $k ] ; end ; @row t.upsert 2 ; @r := $row.b",
        "10")]
    [InlineData(
        "@t new Table a b ; @x t.upsert 1 2 ; @r t.upsert 'sop:object:{\"truid\":\"TRUID_1\",\"b\":3}' await $x",
        "{\"a\":\"1\",\"b\":3,\"truid\":\"TRUID_1\"}")]
    [InlineData("@t new Table a ; @x t.?upsert \"\" ; t.?upsert [ nothing ] ; @d := $t.data ; @r := $d.length", "1")]
    [InlineData(
        "@t new Table n ; @m macro ~t ; @d := $t.data ; t.upsert $d.length ; end ; @x m ; m await $x ; @d := $t.data ; @r := $d.length",
        "2")]
    [InlineData("@d new Document memo ; @w d.setGlobalCommands \"@x math 6 * 7\" ; @r alias memo x await $w", "42")]
    [InlineData("@d new Document memo ; @w d.setParagraphCommands 0 1 \"@x := 1\" ; @r d.getParagraphCommands 0 1 await $w", "@x := 1")]
    [InlineData("@d new Document memo ; @r d.getChapterTitle 3", "")]
    public void A_method_gives_its_value_and_a_second_build_changes_nothing(string script, string expected)
    {
        var scratch = Scratch.Of(script);
        scratch.Workspace.TakeChanged();

        Assert.Empty(scratch.Errors);
        Assert.Equal(expected, scratch.Text("r"));
        Assert.Empty(scratch.Restart().Build().Workspace.TakeChanged());
    }

    [Fact]
    public void A_recomputed_upsert_appends_again_and_the_others_do_not()
    {
        var scratch = Scratch.Of("@t new Table a ; @x := 1 ; t.upsert fixed ; t.upsert $x ; @d := $t.data ; @n := $d.length");

        Assert.Equal("3", scratch.Set("x", "2").Build().Text("n"));
    }

    [Fact]
    public void Merging_a_table_updates_the_rows_that_it_shares_and_appends_the_others()
    {
        var scratch = Scratch.Of("""
            @from new Table a ; @into new Table a b
            @one from.upsert new ; @two from.upsert other await $one
            @first into.upsert $one await $two ; @own into.upsert own kept await $first
            @m into.upsert $from await $own ; @again into.upsert $from await $m
            @r := $into.data await $again
            """);

        Assert.Equal(
            ["new/", "own/kept", "other/"],
            ArrayValue.ItemsOf(Scratch.Parse(scratch.Json("r"))).Select(row => $"{row["a"]}/{row["b"]}"));
    }

    [Fact]
    public void An_object_keeps_its_state_through_edits_and_faults()
    {
        var scratch = Scratch.Of("@t new Table a ; t.upsert 1");
        var table = scratch.Json("t");

        Assert.Equal(table, scratch.Define("@t new Table $ghost").Build().Json("t"));
        Assert.Equal(table, scratch.Define("@t new Table b").Build().Json("t"));
    }

    [Fact]
    public void Filter_does_not_follow_its_members_but_map_reruns_only_the_one_that_changed()
    {
        var scratch = Scratch.Of($"{Abc} ; @f def 'return args[0] > 1' ; @big s.filter f ; @r big.export ; @all s.map note");

        scratch.Set("a", "9").Build();

        Assert.Equal("main/b,main/c", scratch.Text("r"));
        Assert.Equal(["1", "2", "3", "9"], scratch.Notes);
    }

    [Fact]
    public void Rows_are_inserted_updated_and_deleted_from_outside()
    {
        var scratch = Scratch.Of("@t new Table n \"twice: math n * 2\" ; t.upsert 1 ; @d := $t.data");
        var table = scratch.Workspace.Table(Scratch.Id("t"));

        table.Insert(new ObjectValue(("n", 2)), position: 0);
        table.Insert(new ObjectValue(("n", 3)));
        table.Update(new ObjectValue(("truid", "TRUID_1"), ("n", 5)));
        table.Delete("TRUID_3");

        Assert.Equal("""[{"n":2,"truid":"TRUID_2","twice":4},{"n":5,"truid":"TRUID_1","twice":10}]""", scratch.Build().Json("d"));
        Assert.Contains("TRUID_3", Assert.Throws<SoplangException>(() => table.Delete("TRUID_3")).Message);
    }

    [Fact]
    public void A_folder_is_newer_on_first_use_and_after_a_change()
    {
        var trees = new Dictionary<string, string> { ["notes/src"] = "1" };
        var scratch = new Scratch(new SoplangOptions { Fingerprint = path => trees[path] });
        scratch.Workspace.SetDocument(
            new("main") { Commands = "@f new Folder src\n@r !f.newer $f", Source = new SourceFile("notes/a.md", "") });

        Assert.Equal("true", scratch.Build().Text("r"));
        Assert.Equal("false", scratch.Restart().Build().Text("r"));
        trees["notes/src"] = "2";
        Assert.Equal("true", scratch.Build().Text("r"));
    }
}
