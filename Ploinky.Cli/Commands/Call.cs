using System.CommandLine;
using System.Globalization;
using Ploinky.Cli.Terminal;
using Ploinky.Core;

namespace Ploinky.Cli.Commands;

/// <summary>One run of a verb: what was typed, and where to answer.</summary>
internal sealed class Call(CommandTree commands, ParseResult parsed, string[] rest, CancellationToken cancellation) : Session
{
    public CommandTree Commands => commands;

    /// <summary>The words that the verb takes verbatim.</summary>
    public string[] Rest => rest;

    /// <summary>Cancelled by Ctrl+C.</summary>
    public CancellationToken Cancellation => cancellation;

    public Output Out => field ??= new(Has("--json") || Optional("--format") == "json");

    /// <summary>For a failure that has been reported already, and for another program's exit code.</summary>
    public int ExitCode { get; set; }

    /// <summary>An argument that the verb <see cref="Verb.Takes"/>.</summary>
    public string this[string name] => Optional(name)!;

    /// <summary>An argument or an option's value, or null if it was not given.</summary>
    public string? Optional(string name) => All(name).LastOrDefault();

    public string[] All(string name) => [.. ResultOf(name)?.Tokens.Select(token => token.Value) ?? []];

    /// <summary>Whether a flag is on. One that the verb does not have is off.</summary>
    public bool Has(string flag) =>
        ResultOf(flag) is System.CommandLine.Parsing.OptionResult { Implicit: false } && Optional(flag)?.ToLowerInvariant() != "false";

    public int? Number(string name, int least = 0, int most = int.MaxValue) => Optional(name) switch
    {
        null => null,
        var text when int.TryParse(text, CultureInfo.InvariantCulture, out var number) && number >= least && number <= most => number,
        var text => throw new PloinkyException(
            $"{name} must be a whole number from {least}{(most == int.MaxValue ? "" : $" to {most}")}, not '{text}'."),
    };

    private System.CommandLine.Parsing.SymbolResult? ResultOf(string name)
    {
        var verb = CommandTree.VerbOf(parsed);
        var symbol = verb.Arguments.Concat<Symbol>(verb.Options).Concat(commands.Root.Options).FirstOrDefault(one => one.Name == name);
        return symbol is null ? null : parsed.GetResult(symbol);
    }
}
