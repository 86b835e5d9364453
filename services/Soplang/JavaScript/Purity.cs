using Acornima;
using Acornima.Ast;

namespace Ploinky.Soplang.JavaScript;

/// <summary>Recognises expressions that cannot change their realm.</summary>
internal static class Purity
{
    /// <param name="isParameter">Asked once for each use of a name that is not a standard one.</param>
    public static bool Holds(Node expression, Func<string, bool> isParameter)
    {
        return IsPure(expression);

        bool IsPure(Node node) => node switch
        {
            NumericLiteral or StringLiteral or BooleanLiteral or NullLiteral => true,
            Identifier { Name: "NaN" or "Infinity" or "undefined" } => true,
            Identifier { Name: "Number" or "String" or "Boolean" or "parseInt" or "parseFloat" or "isNaN" or "isFinite" } => true,
            Identifier other => isParameter(other.Name),
            NonUpdateUnaryExpression unary => unary.Operator != Operator.Delete && IsPure(unary.Argument),
            BinaryExpression binary => IsPure(binary.Left) && IsPure(binary.Right),
            ConditionalExpression choice => IsPure(choice.Test) && IsPure(choice.Consequent) && IsPure(choice.Alternate),
            CallExpression call => IsPure(call.Callee) && call.Arguments.All(IsPure),
            MemberExpression { Computed: false, Property: Identifier { Name: var name } } member => member.Object switch
            {
                // Names with underscores are Object.prototype's, such as __defineGetter__, which writes.
                Identifier { Name: "Math" } => name is [not '_', ..],
                var owner => name is "toFixed" or "toPrecision" or "toString" or "length" && IsPure(owner),
            },
            _ => false,
        };
    }
}
