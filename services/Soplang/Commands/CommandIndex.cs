using Ploinky.Soplang.Compilation;
using Ploinky.Soplang.Graph;

namespace Ploinky.Soplang.Commands;

/// <summary>Which variable defines the command that a word names, and which statements use the word.</summary>
internal sealed class CommandIndex(Func<string, bool> isHostCommand)
{
    private readonly Dictionary<string, HashSet<Variable>> _definers = [];
    private readonly Dictionary<string, HashSet<Variable>> _callers = [];

    public IEnumerable<string> Names => _definers.Keys;

    public IEnumerable<Variable> DefinersOf(string name) => _definers.GetValueOrDefault(name) ?? [];

    public IEnumerable<Variable> CallersOf(string name) => _callers.GetValueOrDefault(name) ?? [];

    /// <summary>
    /// The document's own function, else a built-in (as null), else another document's function, else its own macro.
    /// A document may replace a supplied command for itself, but not for others.
    /// </summary>
    /// <param name="from">The statement in which the word stands.</param>
    public Variable? Resolve(string name, Variable from, VariableGraph graph)
    {
        foreach (var prefix in from.Definition?.CommandScopes ?? [])
        {
            if (graph.Find(from.Id with { Name = prefix + name }) is { Definition.IsCommand: true } local)
            {
                return local;
            }
        }

        if (!_definers.TryGetValue(name, out var definers))
        {
            return null;
        }

        var own = graph.Find(from.Id with { Name = name }) is { } found && definers.Contains(found) ? found : null;
        if (own is { Definition.IsFunction: true } || isHostCommand(name) || Builtins.YieldsToMacros(name))
        {
            return own;
        }

        var functions = definers.Where(definer => definer.Definition!.IsFunction);
        return Builtins.All.ContainsKey(name) ? null : functions.MaxBy(definer => definer.Id.Document, StringComparer.Ordinal) ?? own;
    }

    public Variable? CalleeOf(Variable variable, VariableGraph graph) =>
        CalledWord(variable.Definition!) is { } word ? Resolve(word, variable, graph) : null;

    /// <summary>The callee, and then the commands that the statement passes by name.</summary>
    public IEnumerable<Variable> NamedBy(Variable variable, VariableGraph graph)
    {
        var passed = PassedWords(variable.Definition!);
        return variable.Callee is null && passed.Length == 0
            ? []
            : passed.Select(word => Resolve(word, variable, graph)).Prepend(variable.Callee).OfType<Variable>();
    }

    public void Register(Variable variable) => Update(variable, (index, word) =>
    {
        _ = index.TryGetValue(word, out var variables) ? variables.Add(variable) : index.TryAdd(word, [variable]);
    });

    public void Forget(Variable variable) => Update(variable, (index, word) =>
    {
        if (index.TryGetValue(word, out var variables) && variables.Remove(variable) && variables.Count == 0)
        {
            index.Remove(word);
        }
    });

    private void Update(Variable variable, Action<Dictionary<string, HashSet<Variable>>, string> update)
    {
        if (variable.Definition is not { } definition)
        {
            return;
        }

        if (definition.IsCommand && variable.Owner is null)
        {
            update(_definers, variable.Id.Name);
        }

        if (CalledWord(definition) is { } word)
        {
            update(_callers, word);
        }

        foreach (var passed in PassedWords(definition))
        {
            update(_callers, passed);
        }
    }

    private static string? CalledWord(Definition definition) =>
        definition is { Receiver: null, Body: null, IsFunction: false }
        && definition.Command is not (Definition.Assign or Definition.Member or Definition.Result)
            ? definition.Command
            : null;

    private static string[] PassedWords(Definition definition) => definition switch
    {
        { Receiver: null, Command: "best", Arguments: [_, { Text: { } scorer }, { Text: { } worker }, ..] } => [scorer, worker],
        { Receiver: not null, Command: "filter" or "reduce", Arguments: [{ Text: { } function }, ..] } => [function],
        _ => [],
    };
}
