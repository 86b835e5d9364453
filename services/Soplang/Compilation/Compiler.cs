using System.Text.RegularExpressions;
using Ploinky.Soplang.Documents;
using Ploinky.Soplang.Graph;
using Ploinky.Soplang.Syntax;

namespace Ploinky.Soplang.Compilation;

/// <summary>Decides which statement defines which name in one scope. <see cref="Linker"/> then flattens the winners.</summary>
/// <param name="previous">The scope's variables as they were, so that statements without an output keep their names.</param>
internal sealed partial class Compiler(Scope scope, IEnumerable<Variable> previous)
{
    private static readonly Block Nowhere = new("", new Script([], []));

    private readonly List<Candidate> _candidates = [];

    public void AddResults(IEnumerable<string> names) =>
        _candidates.AddRange(names.Select(name => new Candidate(name, new Statement(1, name, Definition.Result, []), Nowhere)));

    public void AddConstant(string name, string text, Block block, int line) =>
        _candidates.Add(new Candidate(name, new Statement(line, name, Definition.Assign, [new Literal(text)]), block));

    public void Add(IReadOnlyList<Block> blocks, Func<string, bool> isCommand)
    {
        var ownCommands = blocks.SelectMany(block => block.Script.Statements).Where(DefinesCommand).Select(s => s.Output).ToHashSet();
        var mayReadText = blocks.Where(block => block.Code.Contains("text", StringComparison.Ordinal))
            .Select(block => block.Qualify("text")).ToHashSet();
        foreach (var block in blocks)
        {
            // An empty text gets a variable only if a block of that place, such as inserted code, may read it.
            if (block.Text is { } text && (text != "" || mayReadText.Contains(block.Qualify("text"))))
            {
                AddText(text, block);
            }

            foreach (var statement in block.Script.Statements)
            {
                if (statement is { Output: "set", Receiver: null, Body: null, Command: var name }
                    && !isCommand(name) && !ownCommands.Contains(name))
                {
                    AddSet(name, statement with { Command = Definition.Assign }, block);
                }
                else
                {
                    var output = statement.Output?.Replace('.', '_');
                    _candidates.Add(new Candidate(output is null ? null : Linker.Qualify(output, scope, block), statement, block));
                }
            }
        }
    }

    public CompiledScope Compile()
    {
        var winners = new OrderedDictionary<string, Candidate>(_candidates.Count);
        var names = new AnonymousNames(scope, previous, _candidates);
        Candidate? result = null;
        foreach (var candidate in _candidates)
        {
            if (scope.Bindings is not null && candidate is { Name: null, Statement: { Command: "return", Receiver: null } })
            {
                result = candidate;
                continue;
            }

            // A later definition replaces an earlier one, and takes its place in the order.
            var named = candidate.Name is null ? names.Name(candidate) : candidate;
            winners[named.Name!] = named;
        }

        var definesCommands = scope.Prefix != "" && winners.Values.Any(winner => DefinesCommand(winner.Statement));
        var commandScopes = definesCommands ? [scope.Prefix, .. scope.CommandScopes ?? []] : scope.CommandScopes;
        return new Linker(scope with { CommandScopes = commandScopes }, winners).Link(result);
    }

    private static bool DefinesCommand(Statement statement) => statement.Command is "macro" or "jsdef" or "def" or "define";

    /// <summary><c>@set name "value"</c>. It defines the name as written, even one that is otherwise private to its block.</summary>
    private void AddSet(string name, Statement assignment, Block block)
    {
        _candidates.Add(new Candidate(name, assignment, block));
        if (Linker.Qualify(name, scope, block) is var qualified && qualified != name)
        {
            _candidates.Add(new Candidate(qualified, assignment, block));
        }
    }

    private void AddText(string text, Block block)
    {
        AddConstant(block.Qualify("text"), text, block, line: 1);
        foreach (Match match in TextVariable().Matches(text))
        {
            AddConstant(match.Groups["name"].Value, match.Groups["value"].Value.Trim(), block, line: 1);
        }
    }

    [GeneratedRegex(@"%(?<name>[\p{L}_]\w*)[ \t](?<value>[^%\n]*)%")]
    private static partial Regex TextVariable();
}

/// <summary>A statement and the name, without the scope's prefix, that it defines.</summary>
internal sealed record Candidate(string? Name, Statement Statement, Block Block)
{
    public string? Identity { get; init; }
}

/// <param name="Result">What a macro's body returns.</param>
/// <param name="Outputs">The names that the statements define, as opposed to those generated for them.</param>
internal sealed record CompiledScope(
    IReadOnlyList<(VariableId Id, Definition Definition)> Definitions, VariableId? Result, IEnumerable<string> Outputs);
