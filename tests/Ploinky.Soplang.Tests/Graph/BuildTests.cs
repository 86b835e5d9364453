namespace Ploinky.Soplang.Tests.Graph;

public sealed class BuildTests
{
    [Fact]
    public void Statements_run_by_layer_and_then_in_order_of_first_definition() =>
        Assert.Equal(
            ["c", "a", "d c", "b a", "e b a"],
            Scratch.Of("note e $b ; note d $c ; @c note x ; @b note b $a ; @a note a ; @c note c").Notes);

    [Fact]
    public void A_change_runs_only_what_depends_on_it_and_each_once()
    {
        var scratch = Scratch.Of("@a := 1 ; @z := 1 ; @l note l $a ; @r note r $a ; note $l $r ; note $z");
        scratch.Notes.Clear();

        scratch.Set("a", "2").Build().Build();

        Assert.Equal(["l 2", "r 2", "l 2 r 2"], scratch.Notes);
    }

    [Fact]
    public void Moving_statements_does_not_run_them_again()
    {
        var scratch = Scratch.Of("note a ; note [ note b ] ; @c note c");
        scratch.Notes.Clear();

        scratch.Define("# new ; note first ; @c note c ; note a ; note [ note b ]").Build();

        Assert.Equal(["first"], scratch.Notes);
        Assert.Equal(3, scratch.Info("c").Line);
    }

    [Fact]
    public void A_set_constant_holds_until_its_definition_changes()
    {
        var scratch = Scratch.Of("@a := 1").Set("a", "9").Define("@b := x ; @a := 1").Build();

        Assert.Equal("9", scratch.Text("a"));
        Assert.Equal("2", scratch.Define("@a := 2").Build().Text("a"));
    }

    [Fact]
    public void Setting_a_value_shows_through_aliases_but_builds_nothing()
    {
        var scratch = Scratch.Of("@a := 1 ; @b alias a ; @c := $b").Set("a", "2");

        Assert.Equal(("2", "1"), (scratch.Text("b"), scratch.Text("c")));
        Assert.Equal(scratch.Info("a").Clock, scratch.Info("b").Clock);
        Assert.False(scratch.Workspace.SetValue(Scratch.Id("b"), "2"));
    }

    [Theory]
    [InlineData("@bad := $ghost", "'main/ghost' is not defined")]
    [InlineData("@bad alias other/ghost", "'other/ghost' is not defined")]
    [InlineData("@bad math 5 % 2", "A lone $ or %")]
    [InlineData("@bad := $other/x", "Use 'alias other/x'")]
    [InlineData("@bad := $x ; @x := $y ; @y alias bad", "Circular dependency: main/bad -> main/x -> main/y -> main/bad")]
    [InlineData("@bad new Agent", "no type 'Agent'")]
    [InlineData("@bad f ; @f def 'throw Error(\"boom\")'", "boom")]
    public void A_failure_marks_the_variable_and_its_dependents_until_it_is_mended(string broken, string cause)
    {
        const string Rest = "@far := $near ; @near := $bad ; @fine := ok";
        var scratch = Scratch.Of($"{Rest} ; {broken}");

        Assert.StartsWith("main/bad, line 4: ", scratch.Errors[0].Message);
        Assert.Contains(cause, scratch.Info("bad").ErrorInfo);
        Assert.Contains(cause, scratch.Info("far").ErrorInfo);
        Assert.Equal(("null", "ok"), (scratch.Json("far"), scratch.Text("fine")));
        Assert.NotEmpty(scratch.Build().Errors);

        Assert.Empty(scratch.Define($"{Rest} ; @bad := mended").Build().Errors);
        Assert.Equal(("mended", null), (scratch.Text("far"), scratch.Info("far").ErrorInfo));
    }

    [Fact]
    public void A_local_mistake_is_an_error_at_its_variable_and_a_warning_at_its_dependents()
    {
        var scratch = Scratch.Of("@bad math 4 * ; @next := x $bad");

        Assert.Empty(scratch.Errors);
        Assert.StartsWith("main/bad, line 1: Cannot compute '4 *'", scratch.Info("bad").ErrorInfo);
        Assert.Contains("main/bad, line 1", scratch.Info("next").WarningInfo);
    }

    [Fact]
    public void A_command_that_threw_is_tried_again_by_a_build_but_not_by_an_update()
    {
        var scratch = Scratch.Of("@f def 'if (!globalThis.up) { up = 1; throw 1 } return 7' ; @r f ; !note forced");

        Assert.Single(scratch.Workspace.Update());
        Assert.Single(scratch.Notes);
        Assert.Equal(("7", 2), (scratch.Build().Text("r"), scratch.Notes.Count));
    }

    [Fact]
    public void Resuming_tries_again_only_what_could_not_start()
    {
        var up = false;
        var commands = new Dictionary<string, HostCommand>
        {
            ["late"] = _ => up ? "here" : throw new PostponedException("away"),
            ["risky"] = _ => up ? "twice" : throw new SoplangException("half done"),
        };
        var scratch = Scratch.Of("@a late ; @b := $a ; @c risky", new() { Commands = commands }).Restart();
        up = true;

        Assert.True(scratch.Workspace.HasPostponed);
        Assert.Equal("half done", Assert.Single(scratch.Workspace.Resume()).Cause);
        Assert.Equal(("here", false), (scratch.Text("b"), scratch.Workspace.HasPostponed));
    }

    [Fact]
    public void Building_one_document_builds_what_it_needs_and_no_more()
    {
        var scratch = new Scratch().Define("@a alias other b").Define("@b note b $c ; @c note c ; @d note d $ghost ; note e", "other");

        Assert.Empty(scratch.Workspace.Build("main"));
        Assert.Equal(["c", "b c"], scratch.Notes);
        Assert.Single(scratch.Build().Errors);
        Assert.Equal(["c", "b c", "e"], scratch.Notes);
    }

    [Theory]
    [InlineData("@v{0} math $v{1} + 1", "20000")]
    [InlineData("@v{0} alias v{1}", "0")]
    [InlineData("@v{0} inc $v{1}", "20000")]
    public void A_long_chain_settles_in_one_build(string link, string expected)
    {
        var links = Enumerable.Range(1, 20_000).Reverse().Select(i => string.Format(null, link, i, i - 1));
        var scratch = Scratch.Of($"@inc macro n ; return [ math $n + 1 ] ; end ; @v0 := 0 ; {string.Join('\n', links)}");

        Assert.Equal(expected, scratch.Text("v20000"));
    }

    [Fact]
    public void Overwriting_repeats_until_it_settles_and_fails_if_it_never_does()
    {
        Assert.Equal("150", Scratch.Of("@n := 0 ; overwrite ~n [ math Math.min( $n + 1 , 150 ) ]").Text("n"));
        Assert.Contains("SOPLANG_MAX_REWRITES", Assert.Single(Scratch.Of("@n := 0 ; overwrite n [ math $n + 1 ]").Errors).Cause);
    }

    [Fact]
    public void A_value_that_keeps_doubling_is_refused()
    {
        var doublings = Enumerable.Range(1, 70).Select(i => $"@v{i} createJsonArray $v{i - 1} $v{i - 1}");

        Assert.Contains("SOPLANG_MAX_VALUE_SIZE", Assert.Single(Scratch.Of($"@v0 := x ; {string.Join('\n', doublings)}").Errors).Cause);
    }

    [Fact]
    public void Only_changed_and_removed_variables_are_announced()
    {
        var scratch = Scratch.Of("@a := 1 ; @sign math $a > 0 ; @twice math $a * 2 ; @gone := x");
        scratch.Workspace.TakeChanged();

        scratch.Define("@a := 2 ; @sign math $a > 0 ; @twice math $a * 2").Build();

        Assert.Equal(["a", "gone", "twice"], scratch.Workspace.TakeChanged().Select(id => id.Name).Order());
    }
}
