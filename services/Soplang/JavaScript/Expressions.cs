using Acornima;
using Acornima.Ast;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.JavaScript;

/// <summary>
/// Evaluates <c>math</c> and <c>assert</c>. Their source holds variables' text, so it must not be able to leave a trace:
/// plain arithmetic shares one realm, and anything else gets a realm that is thrown away.
/// </summary>
internal sealed class Expressions(ScriptBudget budget)
{
    private const int LongestShown = 80;

    private Sandbox? _shared;

    public Value Evaluate(string expression)
    {
        try
        {
            var script = Sandbox.Prepare($"({expression}\n)", strict: true);
            var sandbox = script.Program!.Body is [ExpressionStatement only] && IsPure(only.Expression)
                ? _shared ??= new Sandbox(budget)
                : new Sandbox(budget);
            return budget.Spend(() => sandbox.Export(budget.Metered(() => sandbox.Engine.Evaluate(script))));
        }
        catch (Exception e) when ((e is SoplangException ? e.Message : Sandbox.Explain(e, budget.Limits)) is { } cause)
        {
            var shown = expression.Length > LongestShown ? expression[..LongestShown] + "..." : expression;
            throw new NoValueException($"Cannot compute '{shown}': {cause}");
        }
    }

    private static bool IsPure(Node node) => node switch
    {
        NumericLiteral or StringLiteral or BooleanLiteral or NullLiteral => true,
        UnaryExpression unary => unary.Operator != Operator.Delete && IsPure(unary.Argument),
        BinaryExpression binary => IsPure(binary.Left) && IsPure(binary.Right),
        ConditionalExpression choice => IsPure(choice.Test) && IsPure(choice.Consequent) && IsPure(choice.Alternate),
        CallExpression call => call.Callee is MemberExpression && IsPure(call.Callee) && call.Arguments.All(IsPure),

        // Names with underscores are Object.prototype's, such as __defineGetter__, which writes.
        MemberExpression { Computed: false, Object: Identifier { Name: "Math" }, Property: Identifier { Name: [not '_', ..] } } => true,
        _ => false,
    };
}
