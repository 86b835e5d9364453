using System.Text.RegularExpressions;
using Ploinky.Soplang.Documents;
using Ploinky.Soplang.Syntax;

namespace Ploinky.Soplang.Compilation;

/// <summary>Flattens statements into definitions. Each <c>[ command ]</c> and each <c>$object.member</c> gets a variable.</summary>
internal sealed partial class Linker(Scope scope, OrderedDictionary<string, Candidate> locals)
{
    private readonly List<(VariableId, Definition)> _definitions = new(locals.Count);
    private readonly Dictionary<(VariableId, string), VariableId> _members = [];
    private readonly HashSet<string> _generated = [];
    private readonly Dictionary<string, int> _brackets = [];
    private readonly Dictionary<Statement, VariableId> _calls = new(ReferenceEqualityComparer.Instance);

    /// <summary>In a macro, <c>text</c> and <c>title</c> are names like any other.</summary>
    public static string Qualify(string name, Scope scope, Block block) => scope.Prefix == "" ? block.Qualify(name) : name;

    /// <param name="result">The <c>return</c> statement of a macro's body.</param>
    public CompiledScope Link(Candidate? result)
    {
        foreach (var (name, candidate) in locals)
        {
            Define(name, candidate.Statement, candidate.Block, candidate.Identity);
        }

        var returned = result is { Statement: { Arguments: [var term and not Literal, ..] } statement }
            ? Resolve(term, "return", statement, result.Block).Variable
            : null;
        return new CompiledScope(_definitions, returned, locals.Keys);
    }

    private VariableId Define(string name, Statement statement, Block block, string? identity = null)
    {
        var arguments = new Argument[statement.Arguments.Count];
        for (var i = 0; i < arguments.Length; i++)
        {
            arguments[i] = statement.Arguments[i] is Literal word
                ? new Argument(word.Text, Meaning(word.Text, block, isTarget: i == 0 && statement.Command == "overwrite"))
                : Resolve(statement.Arguments[i], name, statement, block);
        }

        var definition = new Definition(statement.Command, arguments)
        {
            Receiver = statement.Receiver is null ? null : Find(statement.Receiver, block),
            Awaited = statement is { Awaited: [], Follows: null } ? null : [.. Awaited(name, statement, block)],
            Guard = statement.Guard,
            Forced = statement.Forced,
            Debug = statement.Debug,
            Body = statement.Body,
            CommandScopes = scope.CommandScopes,
            Identity = identity,
            Place = PlaceOf(statement, block),
        };
        var id = scope.Local(name);
        _definitions.Add((id, definition));
        if (statement.Command == "call")
        {
            _calls[statement] = id;
        }

        return id;
    }

    private IEnumerable<VariableId> Awaited(string owner, Statement statement, Block block)
    {
        if (statement.Follows is { } previous && _calls.TryGetValue(previous, out var call))
        {
            yield return call;
        }

        foreach (var term in statement.Awaited.Where(term => term is not Literal))
        {
            yield return Resolve(term, owner, statement, block).Variable!.Value;
        }
    }

    private Argument Resolve(Term term, string owner, Statement statement, Block block)
    {
        if (term is Inline inline)
        {
            // No script can spell a name with brackets, so none can clash with this one.
            string name;
            do
            {
                name = $"{owner}[{_brackets[owner] = _brackets.GetValueOrDefault(owner) + 1}]";
            }
            while (!_generated.Add(name));
            return Argument.ValueOf(Define(name, inline.Statement with { Forced = inline.Statement.Forced || statement.Forced }, block));
        }

        var written = ((Reference)term).Name;
        if (!written.Contains('.') || MemberAccess().Match(written) is not { Success: true, Groups: [_, var target, var member] })
        {
            return Argument.ValueOf(Find(written, block));
        }

        var key = (Object: Find(target.Value, block), Member: member.Value);
        if (!_members.TryGetValue(key, out var id))
        {
            var name = Enumerable.Range(1, int.MaxValue).Select(n => $"{written}[{n}]").Prepend($"{target}_{member}").First(IsFree);
            _members[key] = id = scope.Local(name);
            Argument[] arguments = [Argument.ValueOf(key.Object), new Argument(key.Member)];
            _definitions.Add((id, new Definition(Definition.Member, arguments) { Place = PlaceOf(statement, block) }));
        }

        return Argument.ValueOf(id);

        bool IsFree(string name) => !locals.ContainsKey(name) && _generated.Add(name);
    }

    private VariableId Find(string written, Block block) =>
        Qualify(written, scope, block) is var name && scope.Prefix != "" && locals.ContainsKey(name)
            ? scope.Local(name)
            : scope.Outer(name);

    /// <summary>The variable that a word names, where that is not simply the document's variable of that name.</summary>
    private VariableId? Meaning(string word, Block block, bool isTarget)
    {
        var name = word.TrimStart('~');
        var isSpecial = scope.Prefix == ""
            ? name is "text" or "title" && (isTarget || name != word)
            : isTarget || locals.ContainsKey(name) || scope.Bindings?.ContainsKey(name) == true;
        return isSpecial ? Find(name, block) : null;
    }

    private static Place PlaceOf(Statement statement, Block block) => new(block.ChapterId, block.ParagraphId, statement.Line);

    [GeneratedRegex(@"^([^.]+)\.(\w[\w.-]*)$")]
    private static partial Regex MemberAccess();
}
