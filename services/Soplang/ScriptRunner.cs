using System.Text.RegularExpressions;
using Ploinky.Soplang.Commands;
using Ploinky.Soplang.Compilation;
using Ploinky.Soplang.Documents;
using Ploinky.Soplang.Graph;
using Ploinky.Soplang.Inspection;
using Ploinky.Soplang.Syntax;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang;

/// <summary>Runs code on request, outside the build.</summary>
public sealed partial class ScriptRunner
{
    private readonly SoplangWorkspace _workspace;
    private readonly Runtime _runtime;
    private readonly Inspector _inspector;

    internal ScriptRunner(SoplangWorkspace workspace, Runtime runtime, Inspector inspector) =>
        (_workspace, _runtime, _inspector) = (workspace, runtime, inspector);

    /// <summary>The names that a block would define.</summary>
    public static IEnumerable<string> OutputsOf(string code) =>
        Parser.Parse(code).Statements.SelectMany(s => s.Output == "set" ? [s.Output, s.Command] : new[] { s.Output }).OfType<string>();

    /// <summary>Builds the code as a new document, with its id in <c>arg0</c> and the arguments in <c>arg1</c> onwards.</summary>
    /// <returns>The document's id.</returns>
    /// <exception cref="SoplangException">The build failed. The document is not kept, as it would fail every later build.</exception>
    public string RunCode(string code, IReadOnlyList<Value> arguments)
    {
        var id = $"CODEX_{++_runtime.Journal.Counters.Runs}";
        var assignments = arguments.Prepend(id).Select((value, i) => $"@arg{i} := {PercentEscapes.Quote(TypedLiteral.Encode(value))}");
        _workspace.SetDocument(
            new SoplangDocument(id) { Category = "CODEX", Commands = string.Join('\n', assignments), Inserted = [code] });
        if (_workspace.Update(id) is [_, ..] errors)
        {
            _workspace.RemoveDocument(id);
            throw new SoplangException(string.Join('\n', errors.Select(error => error.Message)));
        }

        return id;
    }

    /// <summary>Runs a macro or a function once. The argument <c>"$name"</c> or <c>"$document/name"</c> passes that variable.</summary>
    public Value RunMacro(VariableId id, IReadOnlyList<Value> arguments)
    {
        var variable = _runtime.Graph.Find(id);
        _runtime.Scheduler.Run(candidate => candidate == variable);
        if (variable?.Resolve() is not { Definition.IsCommand: true } command)
        {
            throw new SoplangException($"There is no macro '{id}'.");
        }

        var bound = arguments.Select(value => Bind(value, id.Document)).ToList();
        if (command.Definition.IsMacro)
        {
            return Macros.RunOnce(_runtime, command, bound);
        }

        var values = arguments.Zip(
            bound, (value, argument) => argument.Text is null ? _workspace.GetValue(argument.Variable!.Value) : value);
        return _runtime.Dispatcher.Invoke(command.Id.Name, [.. values], command);
    }

    /// <summary>Runs a command by its name alone. A function or macro gets the text as one argument, and any other its words.</summary>
    public Value RunCommand(string name, string? text)
    {
        if (_runtime.Dispatcher.IsSupplied(name))
        {
            var words = (text ?? "").Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(word => (Value)word);
            var nowhere = new Variable(new VariableId("", name)) { Definition = new Definition(name, []) };
            return _runtime.Dispatcher.Invoke(name, [.. words], nowhere);
        }

        var command = _runtime.Commands.DefinersOf(name).MaxBy(definer => definer.Id.Document, StringComparer.Ordinal);
        return RunMacro(command?.Id ?? throw new SoplangException($"There is no command '{name}'."), text is null ? [] : [text]);
    }

    /// <summary>
    /// Runs a block once, with the document's variables and commands in sight. Its named results are then set in the document,
    /// where they stay as plain values: no build runs the block again.
    /// </summary>
    public BlockResult RunBlock(string documentId, string code)
    {
        var block = new Block(code, Parser.Parse(code));
        var problems = block.Script.Problems.Select(p => new Problem(documentId, p.Line, Inspector.Explain(p), p.RejectsRest)).ToList();
        var values = new OrderedDictionary<string, Value>();
        List<string> results = [];
        using (var run = new TransientRun(_runtime, _runtime.Documents.Get(documentId).Content.Id))
        {
            var scope = new Scope(documentId, Macros.Reserve(run.Owner, _runtime));
            var compiler = new Compiler(scope, []);
            compiler.Add([block], name => _runtime.Dispatcher.IsCommand(name, run.Owner));
            var compiled = compiler.Compile();
            var variables = run.Execute(compiled.Definitions);
            var faulty = variables.Where(v => v.Fault is not null).Union(variables.Where(v => v.Failed).Select(v => v.Culprit!));
            problems.AddRange(faulty.Select(variable => variable.Root == run.Owner
                ? new Problem(documentId, variable.Definition!.Place.Line, variable.Fault!.Cause, variable.Fault.StopsDependents)
                : _inspector.ProblemOf(variable)));
            foreach (var name in compiled.Outputs)
            {
                if (_runtime.Graph.Find(scope.Local(name)) is { Definition.IsCommand: false } variable)
                {
                    values[name] = variable.Value;
                    results.AddRange(variable is { Definition.Identity: null, Culprit: null } ? [name] : []);
                }
            }
        }

        Keep(documentId, results, values);
        return new BlockResult(values, problems);
    }

    private void Keep(string documentId, List<string> names, OrderedDictionary<string, Value> values)
    {
        var document = _runtime.Documents.Get(documentId).Content;
        _workspace.SetDocument(document with { Results = [.. document.Results.Union(names)] });
        names.ForEach(name => _workspace.SetValue(new VariableId(documentId, name), values[name]));
    }

    private Argument Bind(Value value, string document)
    {
        if (value is not TextValue { Text: var text } || !VariableReference().IsMatch(text))
        {
            return Macros.ByValue(value);
        }

        var id = VariableId.Parse(text[1..], document);
        return _runtime.Graph.Find(id) is null ? throw new SoplangException($"There is no variable '{id}'.") : Argument.ValueOf(id);
    }

    [GeneratedRegex(@"^\$(\S+/)?[\p{L}_][\w-]*$")]
    private static partial Regex VariableReference();
}

/// <param name="Values">What each statement gave, by its variable's name.</param>
public sealed record BlockResult(IReadOnlyDictionary<string, Value> Values, IReadOnlyList<Problem> Problems);
