using Ploinky.Cedar.Entities;
using Ploinky.Cedar.Syntax;
using Ploinky.Cedar.Values;
using Ploinky.Core.Files;

namespace Ploinky.Cedar.Tests;

public sealed class LoadingTests
{
    [Theory]
    [InlineData("permit(principal == ?principal, action, resource);", "line 1, column 21: Templates")]
    [InlineData("permit(principal, action, resource)\nwhen { context.a.contians(1) };", "line 2, column 18: Cedar has no method")]
    [InlineData("permit(principal, action, resource)", "line 1, column 36: Expected 'when', 'unless' or ';'")]
    [InlineData("permit(principal, action, resource in Tool::[\"a\"]);", "line 1, column 45: Expected a string")]
    [InlineData("permit(principal, action == Tool::\"a\", resource);", "line 1, column 29: An action is of the type Action")]
    public void What_is_not_supported_is_refused_with_its_place(string text, string message) =>
        Assert.StartsWith(message, Assert.Throws<CedarSyntaxException>(() => Policy.Parse(text, "p")).Message);

    [Theory]
    [InlineData("(")]
    [InlineData("[")]
    [InlineData("1 + ")]
    [InlineData("context.a.")]
    public void Endless_nesting_is_refused_before_the_stack_runs_out(string opener) => Assert.Contains(
        "levels deep", Assert.Throws<CedarSyntaxException>(() => When(string.Concat(Enumerable.Repeat(opener, 5000)))).Message);

    [Fact]
    public void A_long_list_of_alternatives_is_no_nesting() =>
        Assert.True(When(string.Join(" || ", Enumerable.Range(0, 2000).Select(n => $"context.n == {2001 - n}")))
            .Decide(World.Request).IsAllowed);

    [Theory]
    [InlineData("\"b\", \"a\"", true)]
    [InlineData("\"b\"", false)]
    public void A_typed_list_is_a_set_of_entities_where_it_is_allowed(string ids, bool isAllowed) => Assert.Equal(
        isAllowed,
        new PolicySet(Policy.Parse($"permit(principal, action, resource in App::Doc::[{ids}]);", "p", allowTypedLists: true))
            .Decide(World.Request).IsAllowed);

    [Theory]
    [InlineData("context.open > 1", true)]
    [InlineData("context has open && true", true)]
    [InlineData("context.open > 1 && principal.age < 5", false)]
    [InlineData("context.open == principal.missing", false)]
    public void A_policy_is_undecided_only_while_an_unknown_could_still_make_it_hold(string condition, bool isUndecided)
    {
        var decision = When(condition).Decide(World.Request with { Context = RecordValue.Of([new("open", CedarValue.Unknown)]) });

        Assert.False(decision.IsAllowed);
        Assert.Equal(isUndecided, decision.Undecided.Any());
    }

    [Theory]
    [InlineData("""[{"uid": "A::a", "parents": ["A::b"]}, {"uid": "A::\"b\"", "parents": ["A::a"]}]""",
        "[1] makes A::\"b\" its own ancestor")]
    [InlineData("""[{"uid": "A::a"}, {"uid": {"type": "A", "id": "a"}}]""", "for a second time")]
    [InlineData("""[{"uid": "a"}]""", "[0].uid must name an entity")]
    [InlineData("""[{"uid": "A::a", "parent": []}]""", "[0].parent is not part of an entity")]
    [InlineData("""[{"uid": "A::a", "attrs": {"x": 1.5}}]""", "[0].attrs.x is 1.5")]
    public void Wrong_entities_are_refused_with_their_place(string json, string message) =>
        Assert.Contains(message, Assert.Throws<InputException>(() => EntityStore.Read(ConfigFile.Parse(json, "e.json"))).Message);

    private static PolicySet When(string condition) =>
        new(Policy.Parse($"permit(principal, action, resource) when {{ {condition} }};", "p"));
}
