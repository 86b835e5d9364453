using System.Net;
using System.Net.Sockets;

namespace Ploinky.Cli.Tests.Commands;

/// <summary>Commands that work while nothing is running.</summary>
public sealed class ConfigurationTests : IAsyncDisposable
{
    private readonly User _user = new(new());

    private TestWorkspace Workspace => _user.Workspace;

    [Fact]
    public async Task Variables_are_set_in_every_spelling_and_echoed_raw_or_resolved()
    {
        await _user.RunAsync("var PIPED", input: "from a pipe\n");
        var output = await _user.RunAsync("", input: """
            var A two -words
            var URL=http://x/?a=b
            var ALIAS:$A
            echo ALIAS
            echo $ALIAS
            vars
            """);

        Assert.EndsWith("ALIAS=$A\ntwo -words\nPIPED=********\nA=********\nURL=********\nALIAS=$A", output);
        Assert.Equal("PIPED=from a pipe\nA=two -words\nURL=http://x/?a=b\nALIAS=$A\n", File.ReadAllText(Workspace.Layout.SecretsFile));
    }

    [Fact]
    public async Task Expose_defaults_to_the_variable_of_that_name_and_to_the_static_agent()
    {
        Workspace.AddAgent("site", null, "{ \"about\": \"x\" }").SetStaticAgent("site").AddAgent("other", null);
        await _user.RunAsync("", input: "expose A\nexpose B literal\nexpose C other");

        string ManifestOf(string agent) => File.ReadAllText(Workspace.PathOf($".ploinky/repos/test/{agent}/manifest.json"));
        Assert.Equal("""{ "about": "x", "expose": { "A": "$A", "B": "literal" } }""", ManifestOf("site"));
        Assert.Equal("""{ "expose": { "C": "$C" } }""", ManifestOf("other"));
    }

    [Fact]
    public async Task A_host_hook_is_shown_and_runs_only_after_a_yes()
    {
        Workspace.WriteAgentFile("asker", "manifest.json", """{ "preinstall": "touch ran" }""");
        Assert.Contains("on this machine: touch ran. Pass --trust", await _user.FailAsync("enable agent asker"));
        Assert.False(File.Exists(Workspace.PathOf(".ploinky/repos/test/asker/ran")));

        await using var terminal = _user.OnTerminal("enable agent asker");
        await terminal.TypeAsync("touch ran", "y\r");
        Assert.Equal(0, await terminal.ExitCodeAsync());
        Assert.True(File.Exists(Workspace.PathOf(".ploinky/repos/test/asker/ran")));
    }

    [Fact]
    public async Task Commands_at_once_all_land_and_one_that_is_killed_leaves_no_trace()
    {
        string[] names = ["a", "b", "c"];
        Array.ForEach(names, name => Workspace.WriteAgentFile(name, "manifest.json", "{}"));
        Workspace.WriteAgentFile("slow", "manifest.json", """{ "enable": ["a as early"], "preinstall": "echo pid $$; exec sleep 600" }""");
        await using (var slow = new TestProcess(
            _user.Program[0], [.. _user.Program[1..], "enable", "agent", "slow", "--trust"], _user.Settings, Workspace.Root))
        {
            await Eventually.Holds(() => slow.Output.Contains("\npid "), "the hook runs");
            await slow.KillAsync();
            await TestProcess.SignalAsync(int.Parse(slow.Output.Split("\npid ")[1], null), "KILL");
        }

        await Task.WhenAll(names.Select(name => _user.RunAsync($"enable agent {name}")));
        Assert.Equal(names, new Core.Workspaces.AgentRegistry(Workspace.Layout).Read().Agents.Select(agent => agent.Name).Order());
    }

    [Fact]
    public async Task Doctor_finds_every_fault_at_once_and_says_how_to_mend_each()
    {
        using var holder = new TcpListener(IPAddress.Loopback, _user.Port);
        holder.Start();
        _user.Settings["PLOINKY_RUNTIME"] = "auto";
        Workspace.Write(".ploinky/.secrets", "A=$B\nB=$A\n");
        Workspace.AddAgent("typo", null, "{\n\"ports\": [\"x\"] }").AddAgent("well", null);
        Workspace.AddAgent("probed", null, """{ "health": { "liveness": { "script": "absent.sh" } } }""");
        var outcome = await _user.TryAsync("doctor");

        Assert.Equal(1, outcome.Code);
        Assert.All(
            [
                @"✗ engine .*set DOCKER_HOST", $@"✗ router .*Port {_user.Port} is taken. .*PLOINKY_PORT", @"! variables .*chmod 600",
                @"✗ variables .*cycle: A -> B -> A", @"✗ typo .*manifest.json:2: ", @"✗ probed .*absent.sh is not in", @"✓ well",
            ],
            line => Assert.Matches(line, outcome.Output));
    }

    [Fact]
    public async Task A_profile_is_checked_before_it_is_switched_to()
    {
        Workspace.AddAgent("staged", null, """{ "profiles": { "default": {}, "prod": { "secrets": ["PROD_KEY"] } } }""");
        Assert.Contains("ploinky var PROD_KEY", await _user.FailAsync("profile validate prod"));
        Assert.EndsWith("prod", await _user.RunAsync("", input: "var PROD_KEY x\nprofile validate prod\nprofile prod\nprofile"));
    }

    public ValueTask DisposeAsync() => _user.DisposeAsync();
}
