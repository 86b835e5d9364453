using Ploinky.Cedar.Values;

namespace Ploinky.Cedar.Evaluation;

internal abstract class Expression
{
    public abstract CedarValue Evaluate(Request request);

    /// <summary>A boolean, or no value.</summary>
    public CedarValue Test(Request request) => Evaluate(request) is var value && value is BoolValue or NoValue
        ? value
        : CedarValue.Invalid($"A condition must be a boolean, not {value.Kind}.");
}

internal sealed class Literal(CedarValue value) : Expression
{
    public override CedarValue Evaluate(Request request) => value;
}

internal sealed class Variable(Func<Request, CedarValue> read) : Expression
{
    public static Dictionary<string, Variable> All { get; } = new()
    {
        ["principal"] = new(request => request.Principal.Uid),
        ["action"] = new(request => request.Action),
        ["resource"] = new(request => request.Resource.Uid),
        ["context"] = new(request => request.Context),
    };

    public override CedarValue Evaluate(Request request) => read(request);
}

internal sealed class Unary(string name, UnaryOperation operation, Expression operand) : Expression
{
    public override CedarValue Evaluate(Request request) => operand.Evaluate(request) switch
    {
        NoValue none => none,
        var value => operation(value) ?? CedarValue.Invalid($"'{name}' does not apply to {value.Kind}."),
    };
}

internal sealed class Binary(string name, BinaryOperation operation, Expression left, Expression right) : Expression
{
    public override CedarValue Evaluate(Request request) => (left.Evaluate(request), right.Evaluate(request)) switch
    {
        (NoValue { Error: not null } error, _) => error,
        (_, NoValue none) => none,
        (NoValue unknown, _) => unknown,
        var (first, second) =>
            operation(first, second, request) ?? CedarValue.Invalid($"'{name}' does not apply to {first.Kind} and {second.Kind}."),
    };
}

/// <summary>A chain of <c>||</c>, which ends at the first true, or of <c>&amp;&amp;</c>, which ends at the first false.</summary>
internal sealed class Junction(bool endsAt, List<Expression> operands) : Expression
{
    public override CedarValue Evaluate(Request request)
    {
        var isOpen = false;
        foreach (var operand in operands)
        {
            switch (operand.Test(request))
            {
                case BoolValue result when result.Value == endsAt:
                    return result;
                case NoValue { Error: not null } error:
                    // After an unknown, evaluation might never have come this far.
                    return isOpen ? CedarValue.Unknown : error;
                case NoValue:
                    isOpen = true;
                    break;
            }
        }

        return isOpen ? CedarValue.Unknown : CedarValue.Of(!endsAt);
    }
}

internal sealed class Conditional(Expression condition, Expression then, Expression otherwise) : Expression
{
    public override CedarValue Evaluate(Request request) => condition.Test(request) switch
    {
        BoolValue choice => (choice.Value ? then : otherwise).Evaluate(request),
        var none => none,
    };
}

/// <summary><c>owner.name</c> or, as a test, <c>owner has name</c>.</summary>
internal sealed class Member(Expression owner, string name, bool isTest) : Expression
{
    public override CedarValue Evaluate(Request request) => owner.Evaluate(request) switch
    {
        RecordValue record => Answer(record.Attributes.Find(name), entity: null),
        EntityUid entity => Answer(request.Find(entity)?.Attributes.Find(name), entity),
        NoValue none => none,
        var other => CedarValue.Invalid($"'{name}' is asked of {other.Kind}, which has no attributes."),
    };

    private CedarValue Answer(CedarValue? found, EntityUid? entity) =>
        isTest && found is not NoValue { Error: null } ? CedarValue.Of(found is not null)
        : found ?? CedarValue.Invalid($"{entity?.ToString() ?? "The record"} has no attribute '{name}'. Test for it with 'has'.");
}

/// <summary>An operand that several steps read. Evaluating it for each would double the work at every level of nesting.</summary>
internal sealed class Shared(Expression operand, Func<Expression, Expression> steps) : Expression
{
    public override CedarValue Evaluate(Request request) => steps(new Literal(operand.Evaluate(request))).Evaluate(request);

    public static Expression Of(Expression operand, Func<Expression, Expression> steps) =>
        operand is Variable ? steps(operand) : new Shared(operand, steps);
}

/// <summary>A set or a record that is written out.</summary>
internal sealed class Collection(Expression[] parts, Func<CedarValue[], CedarValue> make) : Expression
{
    public override CedarValue Evaluate(Request request)
    {
        var values = Array.ConvertAll(parts, part => part.Evaluate(request));
        return Array.Find(values, value => value is NoValue) ?? make(values);
    }

    /// <summary>One of literals alone, such as a list of tools, is made once.</summary>
    public static Expression Of(Expression[] parts, Func<CedarValue[], CedarValue> make) =>
        new Collection(parts, make) is var collection && parts.All(part => part is Literal)
            ? new Literal(collection.Evaluate(null!))
            : collection;
}
