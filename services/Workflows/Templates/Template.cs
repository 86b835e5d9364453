using System.Text.Json;

namespace Ploinky.Workflows.Templates;

/// <summary>A Go template, in the subset that workflows use. It is parsed when its file is read, so no value ever is.</summary>
internal sealed class Template
{
    private readonly ExpressionParser _expressions = new();
    private readonly string _name;
    private readonly Block _block;

    /// <summary>Set if the template is one action and nothing else.</summary>
    private readonly Expression? _whole;

    /// <param name="name">What a failure while it is used calls it.</param>
    /// <exception cref="WorkflowException">It is not a template, or uses what is not supported.</exception>
    public Template(string source, string name)
    {
        _name = name;
        var pieces = Lexer.Split(source);
        _whole = pieces.Count == 1 && pieces.Peek().Tokens is { } tokens && BlockParser.Prints(tokens) ? _expressions.Read(tokens) : null;
        _block = _whole is null ? new BlockParser(pieces, _expressions).ReadAll() : (frame, printer) => printer.Value(_whole(frame));
    }

    /// <summary>What it reads of its scope, such as <c>["steps", "fetch", "output"]</c>.</summary>
    public IReadOnlyList<string[]> Paths => _expressions.Paths;

    public string Render(Scope scope) => Print(scope, asJson: false);

    /// <summary>One action alone gives its value, and anything else gives text. Either is converted, if it can be, to fit.</summary>
    /// <param name="types">The JSON Schema types that are wanted, or none if any will do.</param>
    public JsonElement Evaluate(Scope scope, params IReadOnlyCollection<string> types)
    {
        var value = _whole is null ? Values.Of(Render(scope)) : Use(scope, _whole.Invoke);
        if (types.Count == 0 || types.Any(type => value.Is(type)))
        {
            return value;
        }

        if (value.AsString() is not { } text)
        {
            return value.IsNothing() ? default : types.Contains("string") ? Values.Of(value.ToText()) : value;
        }

        var parsed = Values.Parse(_whole is null && types.Any(type => type is "object" or "array") ? Print(scope, asJson: true) : text);
        return types.Any(type => parsed.Is(type)) ? parsed : value;
    }

    private string Print(Scope scope, bool asJson) => Use(scope, frame =>
    {
        var printer = new Printer(asJson);
        _block(frame, printer);
        return printer.ToString();
    });

    private T Use<T>(Scope scope, Func<Frame, T> use)
    {
        try
        {
            return use(new(scope, _expressions.Slots));
        }
        catch (WorkflowException e)
        {
            throw new WorkflowException($"{_name}: {e.Message}", e);
        }
    }
}
