using Acornima.Ast;
using Jint.Native;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.JavaScript;

/// <summary>
/// Evaluates <c>math</c> and <c>assert</c>. Their source holds variables' text, so it must not be able to leave a trace:
/// plain arithmetic shares one realm, and anything else gets a realm that is thrown away.
/// </summary>
internal sealed class Expressions(ScriptBudget budget)
{
    private const int LongestShown = 80;
    private const int MostShapes = 1_000;

    /// <summary>Each shape's function in the shared realm, or null if it cannot have one.</summary>
    private readonly Dictionary<string, JsValue?> _shapes = [];

    private Sandbox Shared => field ??= new Sandbox(budget);

    /// <param name="words">The expression, to be joined by spaces.</param>
    public Value Evaluate(IReadOnlyList<string> words)
    {
        try
        {
            if (Formula.Of(words) is { } formula && FunctionOf(formula) is { } function)
            {
                return Run(Shared, () => Shared.Engine.Call(function, [.. formula.Numbers.Select(JsNumber.Create)]));
            }

            var script = Sandbox.Prepare($"({string.Join(' ', words)}\n)", strict: true);
            var isPure = script.Program!.Body is [ExpressionStatement only] && Purity.Holds(only.Expression, isParameter: _ => false);
            var sandbox = isPure ? Shared : new Sandbox(budget);
            return Run(sandbox, () => sandbox.Engine.Evaluate(script));
        }
        catch (Exception e) when ((e is SoplangException ? e.Message : Sandbox.Explain(e, budget.Limits)) is { } cause)
        {
            var expression = string.Join(' ', words);
            var shown = expression.Length > LongestShown ? expression[..LongestShown] + "..." : expression;
            throw new NoValueException($"Cannot compute '{shown}': {cause}");
        }
    }

    private Value Run(Sandbox sandbox, Func<JsValue> script) => budget.Spend(() => sandbox.Export(script()));

    private JsValue? FunctionOf(Formula formula)
    {
        if (!_shapes.TryGetValue(formula.Shape, out var function))
        {
            if (_shapes.Count == MostShapes)
            {
                _shapes.Clear();
            }

            _shapes[formula.Shape] = function = Compile(formula);
        }

        return function;
    }

    private JsValue? Compile(Formula formula)
    {
        try
        {
            // Every placeholder must be an operand. One inside a string, for instance, would not stand for its number.
            var (script, operands) = (Sandbox.Prepare(formula.AsFunction(), strict: true), 0);
            var isPure = script.Program!.Body is [ExpressionStatement { Expression: ArrowFunctionExpression arrow }]
                && Purity.Holds(arrow.Body, name => name == $"{Formula.Placeholder}{operands++}");
            return isPure && operands == formula.Numbers.Count ? Shared.Engine.Evaluate(script) : null;
        }
        catch (SoplangException)
        {
            // The expression as it was written gives the better message.
            return null;
        }
    }
}
