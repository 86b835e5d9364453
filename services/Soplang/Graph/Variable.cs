using System.Text.Json.Serialization;
using Ploinky.Soplang.Compilation;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Graph;

/// <summary>A node of the graph. A name that is used but not defined has one too, so that defining it later reaches its readers.</summary>
internal sealed class Variable(VariableId id)
{
    public VariableId Id { get; } = id;

    public Definition? Definition { get; set; }

    /// <summary>Grows in order of first definition, and is the variable's key in the store.</summary>
    public long Key { get; set; }

    /// <summary>For a reference, a copy of its target's value.</summary>
    public Value Value { get; set; } = Value.None;

    /// <summary>When the value last changed; 0 until the first run of this definition.</summary>
    public long Clock { get; set; }

    public DateTimeOffset UpdatedAt { get; set; }

    public TimeSpan Duration { get; set; }

    /// <summary>Whether the command has to run (again).</summary>
    public bool Dirty { get; set; }

    public Fault? Fault { get; set; }

    /// <summary>The variable, this one or one upstream, whose fault affects this value.</summary>
    public Variable? Culprit { get; set; }

    /// <summary>Whether the culprit's fault is one that stops dependents.</summary>
    public bool Failed { get; set; }

    /// <summary>What the definition reads. The first <see cref="LayerInputs"/> of them decide the layer.</summary>
    public Variable[] Inputs { get; set; } = [];

    public int LayerInputs { get; set; }

    /// <summary>The function or macro that the command names.</summary>
    public Variable? Callee { get; set; }

    public HashSet<Variable>? Readers { get; set; }

    /// <summary>The variable that this one stands for, as found by running <c>alias</c>, a macro call or <c>getAt</c>.</summary>
    public Variable? Target { get; set; }

    public HashSet<Variable>? Referrers { get; set; }

    /// <summary>The call whose expansion made this variable.</summary>
    public Variable? Owner { get; set; }

    public List<Variable>? Children { get; set; }

    /// <summary>The n in the children's prefix <c>EXEC_n_</c>.</summary>
    public long Expansion { get; set; }

    /// <summary>For a call written in a document, how many variables lie below it.</summary>
    public int Descendants { get; set; }

    /// <summary>A macro's parsed body or a function's compiled code.</summary>
    public object? Compiled { get; set; }

    public Scheduler? Scheduler { get; set; }

    public Progress Progress;

    public Variable Root => Owner?.Root ?? this;

    public int Depth => Owner is null ? 0 : Owner.Depth + 1;

    /// <summary>The end of the chain of references that starts here.</summary>
    public Variable Resolve()
    {
        // The slow walker is met only if the chain is a loop.
        var (fast, slow) = (this, this);
        for (var step = 0; fast.Target is { } next; step++)
        {
            (fast, slow) = (next, step % 2 == 1 ? slow.Target! : slow);
            if (fast == slow)
            {
                return this;
            }
        }

        return fast;
    }

    public IEnumerable<Variable> WithDescendants()
    {
        var pending = new Stack<Variable>([this]);
        while (pending.TryPop(out var variable))
        {
            yield return variable;
            variable.Children?.ForEach(pending.Push);
        }
    }
}

internal sealed record Fault(Severity Severity, string Cause)
{
    [JsonIgnore]
    public bool StopsDependents => Severity >= Severity.Broken;
}

internal enum Severity
{
    Warning,

    /// <summary>The variable has no value, and its dependents are computed without one.</summary>
    NoValue,

    /// <summary>A cycle or a missing variable, which only an edit mends.</summary>
    Broken,

    /// <summary>The command threw. The next build tries it again.</summary>
    Threw,

    /// <summary>The command could not start, and had no effect.</summary>
    Postponed,
}
