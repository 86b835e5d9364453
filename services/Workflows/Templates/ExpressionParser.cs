using System.Collections.Immutable;
using System.Text.Json;
using Ploinky.Core.Names;

namespace Ploinky.Workflows.Templates;

/// <summary>Turns the pipeline in an action into a function, and notes which paths of the scope it reads.</summary>
internal sealed class ExpressionParser
{
    public const string Dot = ".";
    public const int MostLevels = 32;

    /// <summary>Each stage of a pipeline is a call within the next, so their number bounds the stack.</summary>
    private const int MostTokens = 500;

    /// <summary>The slots of the variables that can be seen here. The dot is one of them within <c>range</c> and <c>with</c>.</summary>
    public ImmutableDictionary<string, int> Visible { get; set; } = [];

    public int Slots { get; private set; }

    public List<string[]> Paths { get; } = [];

    public int Declare(string name)
    {
        Visible = Visible.SetItem(name, Slots);
        return Slots++;
    }

    /// <summary>Takes all of the tokens.</summary>
    public Expression Read(Queue<string> tokens)
    {
        var pipeline = tokens.Count <= MostTokens ? ReadPipeline(tokens, level: 0) : throw new WorkflowException("An action is too long.");
        return tokens.TryPeek(out var extra) ? throw Unexpected(extra) : pipeline;
    }

    private static WorkflowException Unexpected(string token) => new($"\"{token}\" is not expected here.");

    private static bool EndsCommand(Queue<string> tokens) => !tokens.TryPeek(out var next) || next is "|" or [')', ..];

    private static Expression Follow(Expression start, string[] fields) => fields.Length == 0
        ? start
        : frame => fields.Aggregate(start(frame), (value, field) => value.ValueKind == JsonValueKind.Object || value.IsNothing()
            ? value.At(field)
            : throw new WorkflowException($"{value.Brief()} has no field \"{field}\"."));

    private static JsonElement Literal(string token) => token switch
    {
        "nil" => Values.Null,
        ['`', .. var raw, '`'] => Values.Of(raw),
        _ when Values.Parse(token) is var value && !value.IsNothing() => value,
        [var first, ..] when char.IsLetter(first) && !Functions.All.ContainsKey(token) =>
            throw new WorkflowException($"\"{token}\" is not supported.{NearNames.Hint(token, Functions.All.Keys)}"),
        _ => throw Unexpected(token),
    };

    private Expression ReadPipeline(Queue<string> tokens, int level)
    {
        var pipeline = level <= MostLevels ? ReadCommand(tokens, null, level) : throw new WorkflowException("It is nested too deeply.");
        while (tokens.TryPeek(out var next) && next == "|")
        {
            tokens.Dequeue();
            pipeline = ReadCommand(tokens, pipeline, level);
        }

        return pipeline;
    }

    /// <param name="piped">The stage before, which is a function's last argument.</param>
    private Expression ReadCommand(Queue<string> tokens, Expression? piped, int level)
    {
        var name = EndsCommand(tokens) ? throw new WorkflowException("A value is missing.") : tokens.Peek();
        if (!Functions.All.TryGetValue(name, out var function))
        {
            var operand = ReadOperand(tokens, level);
            return piped is null && EndsCommand(tokens) ? operand : throw new WorkflowException($"\"{name}\" is not a function.");
        }

        tokens.Dequeue();
        if (name == "index" && tokens.Take(2).ToArray() is [".steps", ['"' or '`', ..] id] && !Visible.ContainsKey(Dot))
        {
            Paths.Add(["steps", Literal(id).ToText()]);
        }

        List<Expression> arguments = [];
        while (!EndsCommand(tokens))
        {
            arguments.Add(ReadOperand(tokens, level));
        }

        arguments.AddRange(piped is null ? [] : [piped]);
        return arguments.Count >= function.Least && arguments.Count <= function.Most
            ? frame => function.Call(arguments.Select(argument => argument(frame)))
            : throw new WorkflowException(
                $"{name} takes {(function.Most > function.Least ? "at least " : "")}{function.Least}, not {arguments.Count} arguments.");
    }

    private Expression ReadOperand(Queue<string> tokens, int level)
    {
        var token = tokens.Dequeue();
        if (token == "(")
        {
            var inner = ReadPipeline(tokens, level + 1);
            return tokens.TryDequeue(out var close)
                ? Follow(inner, close.Split('.')[1..])
                : throw new WorkflowException("( is not closed.");
        }

        if (token[0] is '.' or '$')
        {
            var parts = token.TrimEnd('.').Split('.');
            return ReadPath(parts[0] is "" ? Dot : parts[0], parts[1..]);
        }

        var value = Literal(token);
        return _ => value;
    }

    private Expression ReadPath(string start, string[] fields)
    {
        if (Visible.TryGetValue(start, out var slot))
        {
            return Follow(frame => frame.Slots[slot], fields);
        }

        if (start is not (Dot or "$") || fields is [])
        {
            throw new WorkflowException(start is Dot or "$" ? "Name a part, such as .params." : $"{start} is not declared.");
        }

        Paths.Add(fields);
        return Follow(frame => frame.Scope(fields[0]), fields[1..]);
    }
}
