using Ploinky.Cli.Commands;
using Ploinky.Cli.Terminal;
using Ploinky.Core.Processes;

namespace Ploinky.Cli.Tests.Commands;

public sealed class MannersTests : IAsyncDisposable
{
    private readonly User _user = new(new());
    private readonly CommandTree _commands = new(Vocabulary.Sections);

    private IEnumerable<Verb> Listed => _commands.Sections.SelectMany(section => section.Verbs).Where(verb => !verb.Hidden);

    [Theory]
    [InlineData("strat", "Did you mean 'start'?")]
    [InlineData("enable agnet x", "Did you mean 'agent'?")]
    [InlineData("start --turst", "There is no option --turst here. Did you mean '--trust'?")]
    [InlineData("new agent mine", "NAME is missing. Write: ploinky new agent REPO NAME [IMAGE].")]
    [InlineData("add", "'add' goes on with repo.")]
    [InlineData("start demo 70000", "PORT must be a whole number from 1 to 65535")]
    [InlineData("client list tools", "Ploinky is not running")]
    public async Task A_mistake_fails_with_a_way_to_mend_it_and_changes_nothing(string line, string advice)
    {
        Assert.Contains(advice, await _user.FailAsync(line));
        Assert.Empty(Directory.GetFileSystemEntries(_user.Workspace.Root));
    }

    [Fact]
    public void Every_command_has_an_example_that_parses_as_that_command() => Assert.All(Listed, verb =>
    {
        var parsed = verb.Examples.Select(example => _commands.Parse([.. Shell.Split(example.Split('<', '>')[0])]).Parsed).ToList();
        Assert.Contains(verb, parsed.Select(CommandTree.VerbOf));
        Assert.Empty(parsed.SelectMany(result => result.UnmatchedTokens));
    });

    [Fact]
    public void The_manual_names_every_command()
    {
        var manual = string.Concat(Directory.GetFiles(Checkout.PathOf("docs")).Select(File.ReadAllText));
        Assert.All(Listed.Where(verb => !verb.IsShorthand), verb => Assert.Matches($"(`|ploinky ){verb.Path}\\b", manual));
    }

    [Fact]
    public void Words_after_a_verbatim_commands_argument_are_not_options()
    {
        var (parsed, rest) = _commands.Parse(["--json", "client", "tool", "-a", "demo", "echo", "--help", "-d", "@file"]);
        Assert.Equal(("client tool", "echo"), (CommandTree.VerbOf(parsed).Path, parsed.GetValue<string>("TOOL")));
        Assert.Equal(["--help", "-d", "@file"], rest);
    }

    [Fact]
    public async Task A_script_gets_json_even_from_a_failure()
    {
        var outcome = await _user.TryAsync("echo NOTHING --json");
        Assert.Equal(
            (1, """{"ok":false,"error":"NOTHING is not set."}"""),
            (outcome.Code, System.Text.Json.Nodes.JsonNode.Parse(outcome.Output)!.ToJsonString()));
    }

    [Fact]
    public async Task Bash_completes_commands_and_the_workspaces_agents()
    {
        _user.Workspace.AddAgent("reporter", null);
        var script = _user.Workspace.Write("../completion.sh", await _user.RunAsync("completion bash"));
        var ploinky = _user.Workspace.Write("../ploinky", $"#!/bin/sh\nexec {string.Join(' ', _user.Program.Select(Shell.Quote))} \"$@\"");
        const string Ask = """
            source "$0"
            COMP_WORDS=(ploinky en) COMP_CWORD=1; _ploinky "$1"; echo "${COMPREPLY[*]}"
            COMP_WORDS=(ploinky restart rep) COMP_CWORD=2; _ploinky "$1"; echo "${COMPREPLY[*]}"
            """;
        Assert.Equal(
            "enable\nreporter", await TestProcess.RunAsync("bash", ["-c", Ask, script, ploinky], _user.Settings, _user.Workspace.Root));
    }

    [Theory]
    [InlineData("", true)]
    [InlineData("1", false)]
    public async Task A_terminal_gets_colour_unless_no_color_is_set(string noColor, bool isColoured)
    {
        _user.Settings["NO_COLOR"] = noColor;
        await using var terminal = _user.OnTerminal("list repos");
        Assert.Equal(0, await terminal.ExitCodeAsync());
        Assert.Equal((true, isColoured), (terminal.Output.Contains("ENABLED"), terminal.Output.Contains("\e[1m")));
    }

    [Fact]
    public async Task The_prompt_recalls_an_earlier_sessions_commands_and_keeps_no_secret()
    {
        await using (var first = _user.OnTerminal(""))
        {
            await first.TypeAsync("Type help", "var KEY hush-hush\r");
            await first.TypeAsync("KEY is set", "ec\tK\t\r");
            await first.TypeAsync("KEY=hush-hush", "exit\r");
            Assert.Equal(0, await first.ExitCodeAsync());
        }

        Assert.Equal("echo KEY \n", File.ReadAllText(_user.Workspace.PathOf(".ploinky/state/history")));
        await using var second = _user.OnTerminal("");
        await second.TypeAsync("Type help", "\e[A\r");
        await second.TypeAsync("KEY=hush-hush", "quit\r");
        Assert.Equal(0, await second.ExitCodeAsync());
    }

    [Fact]
    public void The_line_editor_moves_by_whole_characters_and_deletes_words()
    {
        var editor = new LineEditor([], _ => []);
        foreach (var key in "one two\x17" + "a😀b\x02\x02\x04\x01>")
        {
            editor.Press(new(key, default, false, false, false));
        }

        Assert.Equal((">one ab", 1), (editor.Text, editor.Cursor));
    }

    [Fact]
    public void Other_peoples_text_cannot_command_the_terminal() => Assert.Equal("a\uFFFD[2J\uFFFDb\n", Output.Harmless("a\e[2J\rb\n"));

    public ValueTask DisposeAsync() => _user.DisposeAsync();
}
