using Ploinky.Soplang.Persistence;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Tests.Persistence;

public sealed class PersistenceTests
{
    [Fact]
    public void A_restart_keeps_values_and_commands_and_runs_nothing()
    {
        var scratch = Scratch.Of("@x := 1 ; @f def 'return args[0] * 2' ; @m macro v ; return [ note [ f $v ] ] ; end ; @r m $x").Restart();

        Assert.Equal("2", scratch.Text("r"));
        Assert.Equal(0, scratch.Build().Save());
        Assert.Equal("8", scratch.Set("x", "4").Restart().Build().Text("r"));
        Assert.Equal(["2", "8"], scratch.Notes);
    }

    [Theory]
    [InlineData("math 1 / 0")]
    [InlineData("math -1 / 0")]
    [InlineData("math 0 / 0")]
    [InlineData(":= sop:null:null")]
    [InlineData(":= \"%00 😀\"")]
    [InlineData("nothing")]
    public void Values_that_are_awkward_in_json_come_back_the_same(string command)
    {
        var scratch = Scratch.Of($"@r {command}");

        Assert.Equal(scratch.Workspace.GetValue(Scratch.Id("r")), scratch.Restart().Workspace.GetValue(Scratch.Id("r")));
    }

    [Fact]
    public void A_leaf_change_writes_only_itself_its_dependents_and_the_counters()
    {
        var scratch = Scratch.Of(
            "@leaf := 1 ; @next := $leaf ; " + string.Join('\n', Enumerable.Range(0, 500).Select(i => $"@v{i} := {i}")));
        scratch.Save();

        Assert.Equal(3, scratch.Set("leaf", "2").Build().Save());
    }

    [Fact]
    public void What_could_not_be_written_is_offered_again()
    {
        var scratch = Scratch.Of("@a := 1");

        Assert.Throws<IOException>(() => scratch.Workspace.Save(_ => throw new IOException()));
        Assert.Equal("1", scratch.Restart().Text("a"));
    }

    [Fact]
    public void A_build_that_is_cut_off_resumes_after_its_last_host_command()
    {
        using var stop = new CancellationTokenSource();
        Dictionary<long, StoredRecord> store = [];
        List<string> calls = [];
        SoplangWorkspace? first = null;
        var options = new SoplangOptions { Commands = new Dictionary<string, HostCommand> { ["call"] = Call } };
        first = new SoplangWorkspace(options with { Stopping = stop.Token, Checkpoint = SaveAndStop });
        first.InsertCode("main", "@a call a\n@b call $a b");

        Assert.Throws<OperationCanceledException>(() => first.Build());
        Assert.Empty(new SoplangWorkspace(options, store.Values).Update());
        Assert.Equal(["a", "a b"], calls);

        void SaveAndStop()
        {
            first!.Save(changes => changes.Written.ToList().ForEach(record => store[record.Key] = record));
            stop.Cancel();
        }

        Value Call(IReadOnlyList<Value> arguments)
        {
            calls.Add(string.Join(' ', arguments));
            return calls[^1];
        }
    }

    [Fact]
    public void A_store_from_a_newer_version_is_refused() =>
        Assert.Contains(
            "newer",
            Assert.Throws<SoplangException>(() => new SoplangWorkspace(saved: [new(0, """{"counters":{"version":2}}""")])).Message);
}
