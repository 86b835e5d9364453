using System.CommandLine;
using System.CommandLine.Parsing;
using System.Runtime.InteropServices;
using Ploinky.Core;
using Ploinky.Core.Names;

namespace Ploinky.Cli.Commands;

/// <summary>Finds the verb that a command line means, runs it, and turns whatever goes wrong into a message and an exit code.</summary>
internal sealed class CommandTree
{
    private const int Interrupted = 130;

    private static readonly ParserConfiguration Plain = new() { EnablePosixBundling = false, ResponseFileTokenReplacer = null };

    /// <summary>Commands of the original, which should not be taken for typing mistakes.</summary>
    private static readonly string[] Retired = ["webmeet", "sso", "deps", "sandbox", "default-skills", "settings"];

    public CommandTree(IReadOnlyList<Section> sections)
    {
        Sections = sections;
        Root.Flag("--json", "Print JSON, for scripts").Flag("--debug -d", "Show where a failure came from").Flag("--help -h", "Show help");
        Root.Options.ToList().ForEach(option => option.Recursive = true);
        Root.Flag("--version", "Print the version");
        foreach (var verb in sections.SelectMany(section => section.Verbs).OrderBy(verb => verb.Path.Count(' ')))
        {
            verb.Path.Split(' ')[..^1].Aggregate(Root, ChildOf).Subcommands.Add(verb);
        }
    }

    public IReadOnlyList<Section> Sections { get; }

    public Verb Root { get; } = new("ploinky", "Runs AI agents and MCP servers, each in its own container, behind one gateway.");

    public static Verb VerbOf(ParseResult parsed) => (Verb)parsed.CommandResult.Command;

    /// <summary>What Ploinky parses, and the words that a verb takes verbatim.</summary>
    public (ParseResult Parsed, string[] Verbatim) Parse(string[] words)
    {
        var parsed = Root.Parse(words, Plain);
        for (var count = 1; VerbOf(parsed) is { Rest: not null } verb && count < words.Length; count++)
        {
            if (Root.Parse(words[..count], Plain) is var head && head.GetResult(verb.Arguments[0]) is { Tokens.Count: > 0 })
            {
                return (head, words[count..] is ["--", .. var after] ? after : words[count..]);
            }
        }

        return (parsed, []);
    }

    public async Task<int> RunAsync(string[] words)
    {
        using var interrupt = new CancellationTokenSource();
        void Interrupt(PosixSignalContext signal)
        {
            // The first asks the command to clean up. The second ends the process.
            signal.Cancel = !interrupt.IsCancellationRequested;
            _ = interrupt.CancelAsync();
        }

        using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
        using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
        var (parsed, rest) = Parse(words);
        var call = new Call(this, parsed, rest, interrupt.Token);
        try
        {
            await RunAsync(call, parsed);
            call.Out.Finish(call.ExitCode == 0, null);
            return call.ExitCode;
        }
        catch (OperationCanceledException) when (interrupt.IsCancellationRequested)
        {
            call.Out.Finish(false, "Interrupted.");
            return Interrupted;
        }
        catch (Exception e)
        {
            var isExpected = e is PloinkyException or IOException or UnauthorizedAccessException;
            call.Out.Finish(false, call.Has("--debug") || !isExpected ? e.ToString() : e.Message);
            return 1;
        }
    }

    private static Verb ChildOf(Verb parent, string word)
    {
        if (parent.Subcommands.FirstOrDefault(child => child.Name == word) is not Verb found)
        {
            parent.Subcommands.Add(found = new(parent.Parents.Any() ? $"{parent.Path} {word}" : word, ""));
        }

        return found;
    }

    private async Task RunAsync(Call call, ParseResult parsed)
    {
        var verb = VerbOf(parsed);
        if (FaultIn(parsed, verb, needsAll: !call.Has("--help") && !call.Has("--version")) is { } fault)
        {
            throw new PloinkyException($"{fault} See 'ploinky help{(verb == Root ? "" : $" {verb.Path}")}'.");
        }

        if (call.Has("--version"))
        {
            call.Out.Line(typeof(CommandTree).Assembly.GetName().Version!.ToString(3));
        }
        else if (call.Has("--help") || verb.Run is null)
        {
            Help.Show(call, verb);
        }
        else
        {
            await verb.Run(call);
        }
    }

    private string? FaultIn(ParseResult parsed, Verb verb, bool needsAll)
    {
        // The parser takes an option that it does not know for an argument.
        var loose = parsed.CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(argument => argument.Tokens).Select(token => token.Value);
        var beforeDashes = parsed.Tokens.TakeWhile(token => token.Type != TokenType.DoubleDash).Select(token => token.Value);
        if (loose.Concat(parsed.UnmatchedTokens).Intersect(beforeDashes).FirstOrDefault(word => word is ['-', _, ..]) is { } option)
        {
            var name = option.Split('=')[0];
            return $"There is no option {name} here.{NearNames.Hint(name, verb.Options.Concat(Root.Options).Select(known => known.Name))}";
        }

        var commands = verb.Subcommands.Where(command => !command.Hidden).Select(command => command.Name).ToList();
        return parsed.UnmatchedTokens switch
        {
            [var word, ..] when verb == Root && Retired.Contains(word) => $"This Ploinky has no '{word}'.",
            [var word, ..] when verb.Arguments is [] && commands is not [] =>
                $"'{(verb == Root ? word : $"{verb.Path} {word}")}' is not a command.{NearNames.Hint(word, commands)}",
            [_, ..] => $"There are too many words. Write: ploinky {verb.Usage}.",
            _ when !needsAll => null,
            _ when verb.Run is null && verb != Root => $"'{verb.Path}' goes on with {string.Join(" or ", commands)}.",
            _ when verb.Arguments.FirstOrDefault(one => verb.IsRequired(one) && parsed.GetResult(one) is not { Tokens.Count: > 0 })
                is { } missing =>
                $"{missing.Name} is missing. Write: ploinky {verb.Usage}.",
            _ => parsed.Errors.FirstOrDefault(error => error.SymbolResult is not CommandResult)?.Message,
        };
    }
}
