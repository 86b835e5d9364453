using CsCheck;
using Ploinky.Soplang.Syntax;

namespace Ploinky.Soplang.Tests.JavaScript;

public sealed class FormulaProperties
{
    private static readonly Gen<string> Number = Gen.OneOf("0", "2", "-2", "-0", "0.5", "007", "1.0", "1e+21", "1e3", "9007199254740993");

    private static readonly Gen<string> Operator = Gen.OneOf("+", "-", "*", "/", "**", "%", "<", "===", "&&", "|");

    private static readonly Gen<string> Other =
        Gen.OneOf("(", ")", "'", "?", ":", ",", "=", "++", ".", "//", "$0", "Math.max(", "Number(", ".toFixed(", ".length", "typeof");

    [Fact]
    public void Reusing_the_shape_of_an_expression_never_changes_its_value()
    {
        var step = Gen.Select(Gen.Frequency((3, Operator), (2, Other)), Gen.Frequency((4, Number), (1, Other)), (a, b) => $" {a} {b}");
        Gen.Select(Number, step.Array[0, 3], (first, rest) => first + string.Concat(rest)).Check(1_500, expression =>
        {
            // With a $ in a comment, it is evaluated as it stands.
            var words = string.Join(' ', expression.Split(' ').Select(PercentEscapes.Quote));
            var workspace = Scratch.Of($"@reused math {words} ; @plain math '/*$*/' {words}").Workspace;

            Assert.Equal(workspace.GetValue(Scratch.Id("plain")), workspace.GetValue(Scratch.Id("reused")));
        });
    }
}
