using Ploinky.Core;

namespace Ploinky.Cli.Commands;

/// <summary>
/// Tab completion. Each shell's script asks the program itself, so it knows this workspace's agents and never goes stale.
/// </summary>
internal static class Completion
{
    private static readonly Dictionary<string, string> Scripts = new()
    {
        ["bash"] = """
            _ploinky() {
              local IFS=$'\n'
              COMPREPLY=($("$1" complete -- "${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null))
            }
            complete -o default -F _ploinky ploinky
            """,
        ["zsh"] = """
            _ploinky() {
              local -a found
              found=(${(f)"$(ploinky complete -- "${(@)words[2,CURRENT]}" 2>/dev/null)"})
              (( $#found )) && compadd -a found || _files
            }
            (( $+functions[compdef] )) || { autoload -Uz compinit && compinit; }
            compdef _ploinky ploinky
            """,
        ["fish"] = """
            function __ploinky_complete
              set -l current (commandline -ct)
              set -l found (ploinky complete -- (commandline -opc)[2..] "$current" 2>/dev/null)
              set -q found[1]; and printf '%s\n' $found; or __fish_complete_path "$current"
            end
            complete -c ploinky -f -a '(__ploinky_complete)'
            """,
    };

    public static IReadOnlyList<Verb> Verbs =>
    [
        new Verb("completion", "Print the script that gives your shell tab completion", PrintScript)
            .Takes("SHELL", "bash, zsh or fish", _ => Scripts.Keys)
            .Example("completion bash >> ~/.bashrc", "completion fish > ~/.config/fish/completions/ploinky.fish"),
        new Verb("complete", "List what the last word could be", call => For(call.Commands, call.All("WORD")).ForEach(call.Out.Line))
        {
            Hidden = true,
        }.MayTakeMany("WORD", "A command line"),
    ];

    /// <param name="words">The last is the one being typed, and may be empty.</param>
    public static List<string> For(CommandTree commands, string[] words)
    {
        var typed = words.LastOrDefault() ?? "";
        var (parsed, rest) = commands.Parse([.. words.SkipLast(1)]);
        var verb = CommandTree.VerbOf(parsed);
        var next = verb.Arguments.FirstOrDefault(one => one.Arity.MaximumNumberOfValues > (parsed.GetResult(one)?.Tokens.Count ?? 0));
        var isFirst = verb.Arguments.All(one => parsed.GetResult(one) is not { Tokens.Count: > 0 });
        var choices = rest is not [] ? []
            : typed.StartsWith('-')
                ? verb.Options.Union(commands.Root.Options.Where(option => option.Recursive)).Select(option => option.Name)
            : verb.Subcommands.Where(command => isFirst && !command.Hidden).Select(command => command.Name)
                .Concat(next?.GetCompletions(System.CommandLine.Completions.CompletionContext.Empty).Select(item => item.Label) ?? []);
        return [.. choices.Where(choice => choice.StartsWith(typed, StringComparison.Ordinal)).Distinct().Order(StringComparer.Ordinal)];
    }

    private static void PrintScript(Call call) => call.Out.Line(
        Scripts.GetValueOrDefault(call["SHELL"]) ?? throw new PloinkyException($"SHELL must be bash, zsh or fish, not '{call["SHELL"]}'."));
}
