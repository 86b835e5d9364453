using System.CommandLine;
using System.CommandLine.Completions;

namespace Ploinky.Cli.Commands;

internal sealed record Section(string Title, IReadOnlyList<Verb> Verbs);

/// <summary>A command, with all that help and completion need to know of it. A failure is an exception.</summary>
/// <param name="path">The words that call it, such as "add repo". Parents that nobody defines are made.</param>
/// <param name="run">Null for a parent that does nothing by itself.</param>
internal sealed class Verb(string path, string description, Func<Call, Task>? run = null) : Command(path.Split(' ')[^1], description)
{
    private readonly List<string> _examples = [];
    private readonly HashSet<string> _required = [];

    public Verb(string path, string description, Action<Call> run)
        : this(path, description, call =>
        {
            run(call);
            return Task.CompletedTask;
        })
    {
    }

    public string Path => path;

    public Func<Call, Task>? Run => run;

    public IReadOnlyList<string> Examples => _examples;

    /// <summary>What the words after its first argument are, if they are not Ploinky's to parse.</summary>
    public (string Name, string Description)? Rest { get; private set; }

    /// <summary>Its line may hold a secret, and so stays out of the history.</summary>
    public bool IsPrivate { get; init; }

    /// <summary>A shorter spelling of another verb, which help does not list again.</summary>
    public bool IsShorthand { get; init; }

    public string Usage => string.Join(' ', (string?[])
    [
        path,
        .. from argument in Arguments
           let name = argument is Argument<string[]> ? $"{argument.Name}..." : argument.Name
           select IsRequired(argument) ? name : $"[{name}]",
        Rest is var (rest, _) ? $"[{rest}...]" : null,
    ]).TrimEnd();

    public bool IsRequired(Argument argument) => _required.Contains(argument.Name);

    public Verb Takes(string name, string meaning, Func<Session, IEnumerable<string>>? choices = null)
    {
        _required.Add(name);
        return MayTake(name, meaning, choices);
    }

    public Verb MayTake(string name, string meaning, Func<Session, IEnumerable<string>>? choices = null) =>
        With(new Argument<string>(name) { Description = meaning, Arity = ArgumentArity.ZeroOrOne }, choices);

    public Verb MayTakeMany(string name, string meaning, Func<Session, IEnumerable<string>>? choices = null) =>
        With(new Argument<string[]>(name) { Description = meaning, Arity = ArgumentArity.ZeroOrMore }, choices);

    /// <summary>All that follows the first argument reaches <see cref="Call.Rest"/> as it was typed, options included.</summary>
    public Verb ThenVerbatim(string name, string meaning)
    {
        Rest = (name, meaning);
        return this;
    }

    /// <param name="names">The name and its aliases, such as "--follow -f".</param>
    public Verb Flag(string names, string meaning) => With<bool>(names, null, meaning);

    public Verb Option(string names, string value, string meaning) => With<string>(names, value, meaning);

    public Verb Repeatable(string names, string value, string meaning) => With<string[]>(names, value, meaning);

    /// <param name="lines">Each without the leading "ploinky".</param>
    public Verb Example(params string[] lines)
    {
        _examples.AddRange(lines);
        return this;
    }

    /// <summary>Another spelling of its last word.</summary>
    public Verb Alias(string word)
    {
        Aliases.Add(word);
        return this;
    }

    private Verb With(Argument argument, Func<Session, IEnumerable<string>>? choices)
    {
        argument.CompletionSources.Add(_ => choices?.Invoke(new()).Select(choice => new CompletionItem(choice)) ?? []);
        Arguments.Add(argument);
        return this;
    }

    private Verb With<T>(string names, string? value, string meaning)
    {
        Options.Add(new Option<T>(names.Split(' ')[0], names.Split(' ')[1..]) { Description = meaning, HelpName = value });
        return this;
    }
}
