using Ploinky.Soplang.Compilation;
using Ploinky.Soplang.Documents;
using Ploinky.Soplang.Graph;
using Ploinky.Soplang.Syntax;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Commands;

/// <summary>A call copies the macro's body into the graph, under the prefix <c>EXEC_n_</c>, and refers to what it returns.</summary>
internal static class Macros
{
    public static string PrefixOf(Variable owner) => $"EXEC_{owner.Expansion}_";

    public static Argument ByValue(Value value) => new(TypedLiteral.Encode(value));

    public static Script BodyOf(Variable macro) =>
        (Script)(macro.Compiled ??= Parser.Parse(macro.Definition!.Body!, macro.Definition.Place.Line + 1));

    public static Value Expand(Call call, Variable macro)
    {
        var body = Compile(call.Runtime, macro, call.Written, call.Caller);
        Adopt(call, body.Definitions);
        return call.ReferTo(body.Result);
    }

    /// <summary>The caller's own prefix. It keeps it for life, so that expanding again disturbs only what differs.</summary>
    public static string Reserve(Variable owner, Runtime runtime)
    {
        owner.Expansion = owner.Expansion == 0 ? ++runtime.Journal.Counters.Expansions : owner.Expansion;
        return PrefixOf(owner);
    }

    public static void Adopt(Call call, IReadOnlyList<(VariableId, Definition)> children)
    {
        var (limits, owner) = (call.Runtime.Options.Limits, call.Caller);
        if (owner.Depth >= limits.MacroDepth.Value)
        {
            throw new SoplangException(limits.MacroDepth.ExceededBy("The depth of macro calls"));
        }

        if (owner.Root.Descendants - (owner.Children?.Count ?? 0) + children.Count > limits.Expansion.Value)
        {
            throw new SoplangException(limits.Expansion.ExceededBy($"The expansion of '{owner.Root.Id.Name}'"));
        }

        call.Expansion = children;
    }

    /// <summary>Runs a macro for its value, and leaves no variable behind.</summary>
    public static Value RunOnce(Runtime runtime, Variable macro, IReadOnlyList<Argument> arguments)
    {
        using var run = new TransientRun(runtime, macro.Id.Document);
        var body = Compile(runtime, macro, arguments, run.Owner);
        if (run.Execute(body.Definitions).FirstOrDefault(variable => variable.Failed) is { Culprit: { } culprit })
        {
            // An error from a macro further in already names its line.
            var cause = culprit.Fault?.Cause ?? "";
            var isPlaced = cause.StartsWith("In macro ", StringComparison.Ordinal);
            throw new SoplangException(isPlaced ? cause : $"In macro '{macro.Id.Name}', line {culprit.Definition?.Place.Line}: {cause}");
        }

        return body.Result is not { } result ? Value.None
            : runtime.Graph.Find(result)?.Value
                ?? throw new SoplangException($"Macro '{macro.Id.Name}' returns a variable that is not defined.");
    }

    private static CompiledScope Compile(Runtime runtime, Variable macro, IReadOnlyList<Argument> arguments, Variable owner)
    {
        var (definition, bindings) = (macro.Definition!, new Dictionary<string, VariableId>());
        var scope = new Scope(owner.Id.Document, Reserve(owner, runtime), bindings) { CommandScopes = definition.CommandScopes };
        var block = new Block(definition.Body!, BodyOf(macro), definition.Place.ChapterId, definition.Place.ParagraphId);
        var compiler = new Compiler(scope, owner.Children ?? []);
        foreach (var (index, parameter) in Parameter.Of(macro).Index())
        {
            var argument = index < arguments.Count ? arguments[index] : new Argument("");
            if (parameter.IsImport || argument.Text is null)
            {
                bindings[parameter.Name] = parameter.IsImport ? parameter.Import : argument.Variable!.Value;
            }
            else
            {
                compiler.AddConstant(parameter.Name, argument.Text, block, definition.Place.Line);
            }
        }

        compiler.Add([block], name => runtime.Dispatcher.IsCommand(name, macro));
        return compiler.Compile();
    }
}
