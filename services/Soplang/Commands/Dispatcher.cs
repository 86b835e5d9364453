using Ploinky.Soplang.Graph;
using Ploinky.Soplang.JavaScript;
using Ploinky.Soplang.Syntax;
using Ploinky.Soplang.Types;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Commands;

/// <summary>Finds what a command word means and runs it: a method, a function, a macro, a built-in or a host command.</summary>
internal sealed class Dispatcher(Runtime runtime)
{
    private int _depth;

    /// <summary>Whether the language or its host has a command of this name.</summary>
    public bool IsSupplied(string name) => Builtins.All.ContainsKey(name) || runtime.Options.Commands.ContainsKey(name);

    public bool IsCommand(string name, Variable from) =>
        IsSupplied(name) || runtime.Commands.Resolve(name, from, runtime.Graph) is not null;

    /// <summary>Runs a statement.</summary>
    public Value Run(Call call)
    {
        var (definition, callee) = (call.Caller.Definition!, call.Caller.Callee);
        if (callee is { Definition.IsMacro: true })
        {
            return Macros.Expand(call, callee);
        }

        var skipped = definition.Guard switch
        {
            Guard.OnEmpty => call.Arguments.Any(value => value.IsNone || value == Value.Null || value is TextValue { Text: "" }),
            Guard.OnNone => call.Arguments.Any(value => value.IsNone),
            _ => false,
        };
        return skipped ? Value.None
            : definition.Receiver is { } receiver ? TypeCatalog.RunMethod(call, runtime.Graph.Node(receiver).Resolve())
            : Run(definition.Command, callee, call);
    }

    /// <summary>Runs a command or macro for its value, on behalf of another command.</summary>
    /// <param name="from">The statement whose document gives the name its meaning.</param>
    public Value Invoke(string name, IReadOnlyList<Value> arguments, Variable from) => Nested(() =>
    {
        var callee = runtime.Commands.Resolve(name, from, runtime.Graph);
        if (callee is { Definition.IsMacro: true })
        {
            return Macros.RunOnce(runtime, callee, [.. arguments.Select(Macros.ByValue)]);
        }

        var call = new Call(runtime, from, [.. arguments.Select(TypedLiteral.Decode)], []);
        var result = Run(name, callee, call);
        return call.Target is { } target ? runtime.Graph.Find(target)?.Value ?? Value.None : result;
    });

    private Value Nested(Func<Value> run)
    {
        runtime.Options.Stopping.ThrowIfCancellationRequested();
        var limit = runtime.Options.Limits.MacroDepth;
        try
        {
            return ++_depth > limit.Value ? throw new SoplangException(limit.ExceededBy("The depth of calls")) : run();
        }
        finally
        {
            _depth--;
        }
    }

    private Value Run(string name, Variable? function, Call call)
    {
        if (function is not null)
        {
            return RunFunction(function, call.Arguments);
        }

        if (Builtins.All.TryGetValue(name, out var builtin))
        {
            return builtin(call);
        }

        if (!runtime.Options.Commands.TryGetValue(name, out var command))
        {
            throw new NoValueException($"There is no command or macro '{name}'.");
        }

        runtime.Evaluator.NoteHostCommand();
        return runtime.Budget.Excluding(() => command(call.Arguments));
    }

    private Value RunFunction(Variable function, IReadOnlyList<Value> arguments)
    {
        var imports = new List<Import>();
        foreach (var parameter in Parameter.Of(function).Where(parameter => parameter.IsImport))
        {
            var variable = runtime.Graph.Find(parameter.Import);
            var isCommand = variable?.Definition!.IsCommand ?? IsCommand(parameter.Name, function);
            imports.Add(new Import(parameter.Name, isCommand ? null : variable?.Value ?? Value.None));
        }

        return runtime.Functions.Call(
            Builtins.CodeOf(function, runtime), arguments, imports, (name, values) => Invoke(name, values, function));
    }
}
