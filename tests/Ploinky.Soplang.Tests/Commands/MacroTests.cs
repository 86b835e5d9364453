namespace Ploinky.Soplang.Tests.Commands;

public sealed class MacroTests
{
    private const string Wrap = "@wrap macro x ; return [ := < $x > ] ; end";

    [Theory]
    [InlineData("@unit := kg ; @weigh macro n ~unit ; @s := $n $unit ; return $s ; end ; @r weigh 5", "5 kg")]
    [InlineData($"{Wrap} ; @r wrap", "<  >")]
    [InlineData($"{Wrap} ; @r ?wrap \"\"", "<  >")]
    [InlineData($"{Wrap} ; @r := [ wrap a ] [ wrap b ]", "< a > < b >")]
    [InlineData("@m macro text ; @returned := return $text ; return $returned ; end ; @r m policy", "return policy")]
    [InlineData("@m macro ; return word ; end ; @r m", "")]
    [InlineData("@r := old ; @m macro v ~r ; overwrite ~r $v ; end ; m new", "new")]
    [InlineData("@r := old ; @m macro ; overwrite ~r new ; end ; m", "old")]
    [InlineData("@m macro a b ; @s new Set b a ; return [ s.first ] ; end ; @r m 1 2", "2")]
    [InlineData("@m macro a ; @f def 'return args[0] + 1' ; return [ f $a ] ; end ; @r m x", "x1")]
    public void A_call_gives_its_value(string script, string expected)
    {
        var scratch = Scratch.Of(script);

        Assert.Empty(scratch.Errors);
        Assert.Equal(expected, scratch.Text("r"));
    }

    [Fact]
    public void Editing_a_call_or_an_alias_takes_effect_and_leaves_nothing_behind()
    {
        var scratch = Scratch.Of($"{Wrap} ; @a wrap 1 ; @b wrap 2 ; @r alias a");

        Assert.Equal("< 3 >", scratch.Define($"{Wrap} ; @a wrap 1 ; @b wrap 3 ; @r alias b").Build().Text("r"));
        Assert.Equal(["wrap", "a"], scratch.Define($"{Wrap} ; @a := 1").Build().Workspace.Variables().Select(variable => variable.VarName));
    }

    [Fact]
    public void The_body_does_not_see_the_document() =>
        Assert.Contains(
            "'x' is not a parameter", Assert.Single(Scratch.Of("@x := 1 ; @m macro ; return [ := $x ] ; end ; @r m").Errors).Cause);

    [Fact]
    public void Awaiting_a_call_awaits_its_whole_body() =>
        Assert.Equal(["a", "b a", "after"], Scratch.Of("@m macro ; note b [ note a ] ; end ; @r m ; note after await $r").Notes);

    [Fact]
    public void An_old_body_never_runs_on_new_inputs()
    {
        var scratch = Scratch.Of("@x := 1 ; @m macro ~x ; @n note old $x ; end ; @r m await [ := [ := $x ] ]");

        scratch.Define("@x := 2 ; @m macro ~x ; @n note new $x ; end ; @r m await [ := [ := $x ] ]").Build();

        Assert.Equal(["old 1", "new 2"], scratch.Notes);
    }

    [Fact]
    public void A_forced_call_runs_its_body_on_every_build() =>
        Assert.Equal(2, Scratch.Of("@m macro ; note x ; end ; !m").Build().Notes.Count);

    [Fact]
    public void Macros_go_exactly_200_deep()
    {
        static Scratch Nested(int depth) => Scratch.Of("@r m1" + string.Concat(
            Enumerable.Range(1, depth).Select(n => $" ; @m{n} macro ; return [ {(n < depth ? $"m{n + 1}" : ":= bottom")} ] ; end")));

        Assert.Equal("bottom", Nested(200).Text("r"));
        Assert.Contains("200 levels. Set SOPLANG_MAX_MACRO_DEPTH", Assert.Single(Nested(201).Errors).Message);
    }

    [Theory]
    [InlineData("@m macro ; return [ m ] ; end ; @r m", "SOPLANG_MAX_MACRO_DEPTH")]
    [InlineData("@m macro ; m ; m ; end ; @r m", "SOPLANG_MAX_EXPANSION")]
    [InlineData("@m macro ; return [ best 1 m m ] ; end ; @r m", "SOPLANG_MAX_MACRO_DEPTH")]
    [InlineData("@f jsdef ~f ; return this.f() ; end ; @r f", "SOPLANG_MAX_MACRO_DEPTH")]
    public void Endless_recursion_names_the_limit(string script, string setting)
    {
        var options = Scratch.Limited("SOPLANG_MAX_EXPANSION", "2000");

        Assert.Contains(setting, Assert.Single(Scratch.Of(script, options).Errors).Cause);
    }

    [Fact]
    public void Running_a_macro_from_outside_passes_references_and_leaves_no_variables()
    {
        var scratch = new Scratch().Define("@m macro a b c ; overwrite a $b ; return [ := $b $c ] ; end ; @x := 1")
            .Define("@y math 2 * 4", "far");

        Assert.Equal("8 $5", scratch.Workspace.Scripts.RunMacro(Scratch.Id("m"), ["$x", "$far/y", "$5"]).ToString());
        Assert.Equal("8", scratch.Build().Text("x"));
        Assert.Equal(3, scratch.Restart().Workspace.Variables().Count());
    }
}
