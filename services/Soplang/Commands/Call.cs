using Ploinky.Soplang.Compilation;
using Ploinky.Soplang.Graph;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Commands;

internal delegate Value Command(Call call);

/// <summary>One run of a command: what it is given, and what it leaves behind besides its result.</summary>
/// <param name="caller">The statement that runs it, directly or through a command such as <c>best</c>.</param>
/// <param name="written">The arguments as the statement spells them; empty when another command supplies the values.</param>
internal sealed class Call(Runtime runtime, Variable caller, IReadOnlyList<Value> arguments, IReadOnlyList<Argument> written)
{
    public Runtime Runtime { get; } = runtime;

    public Variable Caller { get; } = caller;

    public string Document => Caller.Id.Document;

    public IReadOnlyList<Value> Arguments { get; } = arguments;

    public IReadOnlyList<Argument> Written { get; } = written;

    /// <summary>Makes the output a reference to this variable.</summary>
    public VariableId? Target { get; private set; }

    /// <summary>The variables that the statement brings into being.</summary>
    public IReadOnlyList<(VariableId, Definition)> Expansion { get; set; } = [];

    public string? Warning { get; private set; }

    public Value this[int index] => index < Arguments.Count ? Arguments[index] : Value.None;

    public static Call Of(Variable variable, Runtime runtime)
    {
        var written = variable.Definition!.Arguments;
        var values = new Value[written.Length];
        for (int i = 0, input = 0; i < values.Length; i++)
        {
            values[i] = TypedLiteral.Decode(written[i].Text ?? variable.Inputs[input++].Value);
        }

        return new Call(runtime, variable, values, written);
    }

    /// <summary>The variable that an argument names.</summary>
    public VariableId Named(int index) =>
        index < Written.Count && Written[index] is { Text: not null, Variable: { } meaning }
            ? meaning
            : VariableId.Parse(this[index].ToString().TrimStart('~'), Document);

    /// <summary>An argument that must be a whole number, from 0 up.</summary>
    public int? Index(int argument) => int.TryParse(this[argument].ToString(), out var index) && index >= 0 ? index : null;

    public Value ReferTo(VariableId? target)
    {
        Target = target;
        return Value.None;
    }

    public Value Warn(string warning)
    {
        Warning = warning;
        return Value.None;
    }

    /// <summary>Runs the command or macro that an argument names.</summary>
    public Value Invoke(int argument, params IReadOnlyList<Value> values) =>
        Runtime.Dispatcher.Invoke(this[argument].ToString(), values, Caller);
}
