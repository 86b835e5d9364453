using System.Collections.Frozen;
using System.Globalization;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Commands;

/// <summary><c>math</c> and <c>assert</c>, which turn their arguments into a JavaScript expression.</summary>
internal static class Calculations
{
    private static readonly FrozenSet<string> Operators = "+ - * / % == != === !== < <= > >= && || & | ^ ( )".Split(' ').ToFrozenSet();

    public static Value Math(Call call) => Evaluate(call, call.Arguments.Select(AsSource));

    public static Value Assert(Call call)
    {
        var expectsOperand = true;
        return Evaluate(call, call.Arguments.Select((value, i) =>
        {
            // A variable's text is an operator only where no operand could stand.
            var isLiteral = i >= call.Written.Count || call.Written[i].Text is not null;
            var isOperator = value is TextValue word && Operators.Contains(word.Text) && (isLiteral || !expectsOperand);
            expectsOperand = isOperator && value.ToString() != ")";
            return isOperator ? value.ToString() : AsOperand(value, IsComparedWithWord(call, i, -1) || IsComparedWithWord(call, i, +1));
        }));
    }

    private static Value Evaluate(Call call, IEnumerable<string> words)
    {
        call.Runtime.Changes.CheckSize(call.Arguments.Sum(argument => argument.Size));
        return call.Runtime.Expressions.Evaluate([.. words]);
    }

    private static string AsSource(Value value) =>
        value is ArrayValue array ? string.Join(',', array.Items.Select(AsSource)) : value.ToString();

    private static string AsOperand(Value value, bool booleanAsText)
    {
        var text = value.ToString();
        return value switch
        {
            BooleanValue when !booleanAsText => text,
            NumberValue => $"({text})",
            _ when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) && double.IsFinite(number) =>
                $"({(Value)number})",
            _ => ValueJson.Write(text),
        };
    }

    /// <summary>The words <c>true</c> and <c>false</c> are text, so a real boolean must meet them as text to equal them.</summary>
    private static bool IsComparedWithWord(Call call, int index, int side) =>
        index + (2 * side) >= 0
        && call[index + side] is TextValue { Text: "==" or "!=" or "===" or "!==" }
        && call[index + (2 * side)] is TextValue { Text: "true" or "false" };
}
