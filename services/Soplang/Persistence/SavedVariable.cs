using System.Globalization;
using Ploinky.Soplang.Compilation;
using Ploinky.Soplang.Graph;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Persistence;

/// <summary>The stored form of a variable.</summary>
internal sealed record SavedVariable(VariableId Id, Definition Definition)
{
    public Value? Value { get; init; }

    /// <summary>For the values that JSON cannot tell from having none: null, NaN and the infinities.</summary>
    public string? Special { get; init; }

    public long Clock { get; init; }

    public long UpdatedAt { get; init; }

    public long Ticks { get; init; }

    public bool Dirty { get; init; }

    public bool Failed { get; init; }

    public Fault? Fault { get; init; }

    public VariableId? Culprit { get; init; }

    public VariableId? Target { get; init; }

    public string? Owner { get; init; }

    public long Expansion { get; init; }

    public static SavedVariable Of(Variable variable) => new(variable.Id, variable.Definition!)
    {
        Value = variable.Value.IsNone ? null : variable.Value,
        Special = variable.Value switch
        {
            NumberValue number when !double.IsFinite(number.Number) => number.ToString(),
            var value => value == Value.Null ? "null" : null,
        },
        Clock = variable.Clock,
        UpdatedAt = variable.Clock == 0 ? 0 : variable.UpdatedAt.ToUnixTimeMilliseconds(),
        Ticks = variable.Duration.Ticks,
        Dirty = variable.Dirty,
        Failed = variable.Failed,
        Fault = variable.Fault,
        Culprit = variable.Culprit?.Id,
        Target = variable.Target?.Id,
        Owner = variable.Owner?.Id.Name,
        Expansion = variable.Expansion,
    };

    public void Fill(Variable variable, long key, VariableGraph graph)
    {
        variable.Value = Special switch
        {
            null => Value ?? Value.None,
            "null" => Value.Null,
            _ => double.Parse(Special, CultureInfo.InvariantCulture),
        };
        (variable.Key, variable.Clock, variable.Expansion, variable.Dirty, variable.Failed) = (key, Clock, Expansion, Dirty, Failed);
        (variable.UpdatedAt, variable.Duration) = (DateTimeOffset.FromUnixTimeMilliseconds(UpdatedAt), TimeSpan.FromTicks(Ticks));
        variable.Owner = Owner is null ? null : graph.Node(Id with { Name = Owner });
    }
}
