using System.Collections.Frozen;
using System.Globalization;
using Ploinky.Soplang.Compilation;
using Ploinky.Soplang.Graph;
using Ploinky.Soplang.JavaScript;
using Ploinky.Soplang.Types;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Commands;

/// <summary>The commands of the language itself.</summary>
internal static class Builtins
{
    private const double PerfectScore = 10;

    public static FrozenDictionary<string, Command> All { get; } = new Dictionary<string, Command>
    {
        [Definition.Assign] = Assign,
        [Definition.Member] = call => call[1].ToString() is var member && member.Contains('.')
            ? call.Warn($"Members are read one level at a time: assign the part before '.{member.Split('.')[^1]}' to a variable first.")
            : call[0][member],
        [Definition.Result] = call => call.Caller.Value,
        ["math"] = Calculations.Math,
        ["assert"] = Calculations.Assert,
        ["if"] = If,
        ["alias"] = Alias,
        ["currentDocId"] = call => call.Document,
        ["overwrite"] = Overwrite,
        ["def"] = Compile,
        ["define"] = Compile,
        ["jsdef"] = Compile,
        ["macro"] = Macro,
        ["prompt"] = call => BodyOf(call),
        ["form"] = Form,
        ["best"] = Best,
        ["new"] = TypeCatalog.Create,
        ["lookup"] = call => throw new NoValueException($"Objects of type '{call[0]}' cannot be looked up."),
        ["import"] = _ => throw new NoValueException("'import' loads chat scripts, and this workspace has none."),
        ["attach"] = call => new ObjectValue(call.Arguments.Chunk(2).Select(pair => (pair[0].ToString(), ParsedValueOf(pair)))),
        ["createJsonArray"] = call => new ArrayValue(call.Arguments),
    }.ToFrozenDictionary();

    /// <summary>The names that a script would write.</summary>
    public static IEnumerable<string> Names => All.Keys.Except([Definition.Member, Definition.Result]);

    /// <summary>These came late, like the host's commands, so a document may well have a macro of the same name.</summary>
    public static bool YieldsToMacros(string name) => name is "attach" or "createJsonArray";

    /// <summary>The compiled code of a <c>def</c> or <c>jsdef</c>.</summary>
    public static FunctionCode CodeOf(Variable function, Runtime runtime)
    {
        var definition = function.Definition!;
        var parameters = Parameter.Of(function).Where(parameter => !parameter.IsImport).Select(parameter => parameter.Name);
        return (FunctionCode)(function.Compiled ??= definition.Body is { } body
            ? FunctionCode.Compile(parameters, body, isolated: false)
            : FunctionCode.Compile(
                [], string.Join(' ', Call.Of(function, runtime).Arguments), definition.Arguments.Any(a => a.Text is null)));
    }

    private static Value Assign(Call call)
    {
        var arguments = call.Arguments;
        if (arguments is [var only] && (only is TextValue or ObjectValue or ArrayValue || only == Value.Null))
        {
            return only;
        }

        call.Runtime.Changes.CheckSize(arguments.Sum(argument => argument.Size));
        return arguments.Any(argument => argument is ObjectValue or ArrayValue)
            ? string.Join(' ', arguments.Select(argument => argument.IsNone ? "" : ValueJson.Write(argument)))
            : string.Join(' ', arguments);
    }

    private static Value If(Call call)
    {
        if (call.Arguments is not ([_, TextValue { Text: "then" }, _] or [_, TextValue { Text: "then" }, _, TextValue { Text: "else" }, _]))
        {
            throw new NoValueException("Write 'if condition then a else b', with one word, variable or [ command ] in each place.");
        }

        return call[0].IsTruthy ? call[2] : call[4];
    }

    private static Value Alias(Call call) => call.Arguments switch
    {
        [_] => call.ReferTo(call.Named(0)),
        [var document, var name] => call.ReferTo(new VariableId(document.ToString(), name.ToString())),
        _ => throw new NoValueException("Write 'alias document name', 'alias document/name' or 'alias name'."),
    };

    private static Value Overwrite(Call call)
    {
        if (call.Arguments.Count < 2)
        {
            throw new NoValueException("Write 'overwrite ~name value'.");
        }

        if (call.Runtime.Graph.Find(call.Named(0))?.Resolve() is not { Definition.IsConstant: true } target)
        {
            return call.Warn(
                $"'{call[0].ToString().TrimStart('~')}' was not overwritten: it is not a variable defined by ':=' from literals.");
        }

        var value = call.Arguments.Count == 2 ? call[1] : string.Join(' ', call.Arguments.Skip(1));
        call.Runtime.Changes.Write(target, value);
        return value;
    }

    /// <summary>Compiles here so that a syntax error is reported where it was made.</summary>
    private static Value Compile(Call call)
    {
        if (call.Caller.Definition is not { IsFunction: true })
        {
            throw NeedsBody();
        }

        call.Caller.Compiled = null;
        CodeOf(call.Caller, call.Runtime);

        // A function has no value whose change would tell its callers that its code came from a variable and is new.
        call.Runtime.Graph.InvalidateDependents(call.Caller);
        return Value.None;
    }

    private static Value Macro(Call call) => call.Caller.Definition is { IsMacro: true } ? Value.None : throw NeedsBody();

    private static ObjectValue Form(Call call)
    {
        var fields =
            from line in BodyOf(call).Split('\n')
            let parts = line.Split(':', 2, StringSplitOptions.TrimEntries)
            where parts is [[not '#', ..], _]
            select (parts[0], (Value)parts[1]);
        return ObjectValue.Typed("Form", ("formData", new ObjectValue(fields)));
    }

    private static Value Best(Call call)
    {
        if (call.Arguments.Count < 3 || call.Index(0) is not { } tries)
        {
            throw new NoValueException("Write 'best count scorer worker arguments'.");
        }

        var (best, highest) = (Value.None, double.NegativeInfinity);
        for (var i = 0; i < tries; i++)
        {
            var result = call.Invoke(2, [.. call.Arguments.Skip(3)]);
            var score = double.TryParse(call.Invoke(1, result).ToString(), CultureInfo.InvariantCulture, out var number) ? number : highest;
            (best, highest) = i == 0 || score > highest ? (result, score) : (best, highest);
            if (score == PerfectScore)
            {
                break;
            }
        }

        return best;
    }

    private static Value ParsedValueOf(Value[] pair) => pair switch
    {
        [_, TextValue text] when ValueJson.TryParse(text.Text, out var parsed) => parsed,
        [_, var value] => value,
        _ => throw new NoValueException($"'attach' takes pairs of a key and a value, and '{pair[0]}' has no value."),
    };

    private static string BodyOf(Call call) => call.Caller.Definition?.Body ?? throw NeedsBody();

    private static NoValueException NeedsBody() => new("This command needs an output, a body on the lines below, and 'end'.");
}
