using Ploinky.Cedar.Syntax;

namespace Ploinky.Cedar.Tests;

public sealed class FuzzTests
{
    private static readonly string[] Examples =
    [
        """@id("a") permit(principal is User in Group::"b", action in [Action::"a"], resource in App::Doc::["a"]);""",
        """forbid(principal == User::"a", action, resource) when { context.n + 2 * -3 < 4 || !context.flag } unless { false }; // why""",
        """permit(principal, action, resource) when { context has nested.inner && context["text"] like "a*\*\u{62}" };""",
        """permit(principal, action, resource) when { if [1, {a: "\x41"}].contains(1) then principal is User in resource else true };""",
        """permit(principal, action, resource) when { ip("10.0.0.1/8").isIpv4() && context.now.offset(duration("1d2h")) > context.now };""",
        """permit(principal, action, resource) when { decimal("1.5").lessThan(decimal("2.0")) == datetime("2024-02-29") };""",
    ];

    private static readonly string[] Tokens =
    [
        "(…)", "[…]", "{a: …}", "!", "-", " + 1", " * 9", " && true", " || false", ".a", "[\"a\"]", "::A", "A::", "\"", "//",
        "@a№ ", "1, ", "if true then … else 1", " has a", " in ", " is ", "*", "9", ".contains(…)", "when { true } ", "k№: 1, ",
        "context", ";", "(if … is User in principal then principal else principal)",
        "(if … has nested.inner.n then context else context)", "permit(principal, action, resource);",
    ];

    [Fact]
    public void Damaged_policies_are_decided_or_refused_with_a_place_in_the_text() =>
        new Fuzzer(Examples, Tokens, Check).Run(inputs: 5_000);

    [Fact]
    public void A_long_type_name_costs_no_more_than_its_length()
    {
        var text = $"permit(principal is A{string.Concat(Enumerable.Repeat("::A", 20_000))}, action, resource);";
        Assert.InRange(Fuzzer.BytesAllocatedBy(() => Policy.Parse(text, "p")), 0, 2_000 * text.Length);
    }

    [Theory]
    [InlineData("principal", "is User in principal")]
    [InlineData("context", "has nested.inner.n")]
    public void What_stands_before_a_test_of_several_steps_is_evaluated_once(string variable, string test)
    {
        var nested = Enumerable.Range(0, 45).Aggregate(variable, (inner, _) => $"(if {inner} {test} then {variable} else 0)");
        var policies = new PolicySet(Policy.Parse($"permit(principal, action, resource) when {{ {nested} {test} }};", "p"));
        Assert.True(policies.Decide(World.Request).IsAllowed);
    }

    private static void Check(string text)
    {
        try
        {
            var decision = Decide(text);

            // Comments and space around the policies change nothing.
            Assert.Equal(decision, Decide($" // a\r\n{text}\n// b"));
        }
        catch (CedarSyntaxException e)
        {
            Assert.InRange(e.Column, 1, text.Split('\n')[e.Line - 1].Length + 1);
        }
    }

    private static (bool, int) Decide(string text)
    {
        var decision = new PolicySet(Policy.Parse(text, "p", allowTypedLists: true)).Decide(World.Request);
        return (decision.IsAllowed, decision.Errors.Count);
    }
}
