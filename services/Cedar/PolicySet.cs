using Ploinky.Cedar.Evaluation;
using Ploinky.Cedar.Syntax;
using Ploinky.Cedar.Values;

namespace Ploinky.Cedar;

public enum Effect
{
    Permit,
    Forbid,
}

public sealed class Policy
{
    internal Policy(string id, Effect effect, Expression condition) => (Id, Effect, Condition) = (id, effect, condition);

    /// <summary>Its <c>@id</c> annotation, or else the name that it was parsed under.</summary>
    public string Id { get; }

    public Effect Effect { get; }

    internal Expression Condition { get; }

    /// <param name="name">For the policies that have no <c>@id</c>. All but the first get their number after it.</param>
    /// <param name="allowTypedLists">Also reads <c>Tool::["a", "b"]</c> as a set. Cedar does not, but ToolHive's files do.</param>
    /// <exception cref="CedarSyntaxException">The text is not Cedar, or holds a template.</exception>
    public static IReadOnlyList<Policy> Parse(string text, string name, bool allowTypedLists = false) =>
        new Parser(text, allowTypedLists).ReadPolicies(name);
}

/// <summary>A policy whose condition could not be evaluated.</summary>
public sealed record PolicyError(Policy Policy, string Message);

/// <param name="Reasons">The forbids that hold or, if none does, the permits.</param>
/// <param name="Errors">As Cedar has it, these policies count as not holding. A host may be stricter.</param>
/// <param name="Undecided">The policies that depend on a <see cref="CedarValue.Unknown"/>. They too count as not holding.</param>
public sealed record Decision(IReadOnlyList<Policy> Reasons, IReadOnlyList<PolicyError> Errors, IReadOnlyList<Policy> Undecided)
{
    public bool IsAllowed => Reasons is [{ Effect: Effect.Permit }, ..];
}

/// <summary>Immutable, and safe to ask from any thread.</summary>
public sealed class PolicySet(IEnumerable<Policy> policies)
{
    private readonly Policy[] _policies = [.. policies];

    public Decision Decide(Request request)
    {
        List<Policy>? permits = null, forbids = null, undecided = null;
        List<PolicyError>? errors = null;
        foreach (var policy in _policies)
        {
            switch (policy.Condition.Test(request))
            {
                case BoolValue { Value: true }:
                    (policy.Effect == Effect.Permit ? permits ??= [] : forbids ??= []).Add(policy);
                    break;
                case NoValue { Error: { } error }:
                    (errors ??= []).Add(new(policy, error));
                    break;
                case NoValue:
                    (undecided ??= []).Add(policy);
                    break;
            }
        }

        return new(OrNone(forbids ?? permits), OrNone(errors), OrNone(undecided));
    }

    private static IReadOnlyList<T> OrNone<T>(IReadOnlyList<T>? list) => list ?? [];
}
