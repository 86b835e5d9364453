using System.Runtime.InteropServices;
using Ploinky.Soplang.Commands;
using Ploinky.Soplang.Compilation;
using Ploinky.Soplang.Persistence;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Graph;

/// <summary>The variables and the edges between them. Every edit marks exactly what it makes stale.</summary>
internal sealed class VariableGraph(Journal journal, CommandIndex commands, Scheduler scheduler)
{
    private readonly Dictionary<VariableId, Variable> _variables = [];

    /// <summary>The variables marked with <c>!</c>.</summary>
    public HashSet<Variable> Forced { get; } = [];

    /// <summary>The variables whose own fault stops their dependents.</summary>
    public HashSet<Variable> Failures { get; } = [];

    public static void MarkDirty(Variable variable)
    {
        variable.Dirty = true;
        Scheduler.Schedule(variable);
    }

    /// <summary>The variable, if it is defined.</summary>
    public Variable? Find(VariableId id) => _variables.GetValueOrDefault(id) is { Definition: not null } variable ? variable : null;

    public Variable Node(VariableId id) => CollectionsMarshal.GetValueRefOrAddDefault(_variables, id, out _) ??= new Variable(id);

    /// <summary>Makes <paramref name="definitions"/> take the place of a document's or an expansion's variables.</summary>
    public List<Variable> Replace(IReadOnlyList<Variable> old, IReadOnlyList<(VariableId, Definition)> definitions, Variable? owner)
    {
        var variables = new List<Variable>(definitions.Count);
        var lastKey = journal.Counters.Keys;
        List<Variable> redefined = [];
        HashSet<string> changedCommands = [];
        foreach (var (id, definition) in definitions)
        {
            var variable = Node(id);
            variables.Add(variable);
            if (variable.Definition is { } previous && previous.Means(definition))
            {
                Move(variable, definition);
                continue;
            }

            if (definition.IsCommand || variable.Definition?.IsCommand == true)
            {
                changedCommands.Add(id.Name);
            }

            (variable.Owner, variable.Clock) = (owner, 0);
            Define(variable, definition, owner?.Scheduler ?? scheduler);
            redefined.Add(variable);
        }

        foreach (var variable in old.Count == 0 ? [] : old.Except(variables).Where(variable => variable.Owner == owner))
        {
            if (variable.Definition?.IsCommand == true)
            {
                changedCommands.Add(variable.Id.Name);
            }

            Remove(variable);
        }

        foreach (var variable in redefined)
        {
            Link(variable);
            MarkDirty(variable);

            // Until it has run, a document's new variable has nothing to save that the document does not say.
            if (owner is not null || variable.Key <= lastKey)
            {
                journal.Save(variable);
            }
        }

        // A command of an expansion is seen only there.
        var callers = owner is null ? changedCommands.SelectMany(commands.CallersOf).ToList() : changedCommands.Count > 0 ? variables : [];
        foreach (var caller in callers.Where(Link))
        {
            Invalidate(caller);
        }

        return variables;
    }

    public void Define(Variable variable, Definition definition, Scheduler runner)
    {
        commands.Forget(variable);
        (variable.Definition, variable.Scheduler, variable.Compiled) = (definition, runner, null);
        variable.Key = variable.Key == 0 ? journal.Counters.NextKey() : variable.Key;
        _ = definition.Forced && !runner.IsTransient ? Forced.Add(variable) : Forced.Remove(variable);
        commands.Register(variable);
    }

    public void Remove(Variable variable)
    {
        SetChildren(variable, []);
        SetTarget(variable, null);
        SetFault(variable, null);
        SetInputs(variable, []);
        commands.Forget(variable);
        Forced.Remove(variable);
        journal.Delete(variable);
        variable.Scheduler?.Settle(variable);
        (variable.Definition, variable.Scheduler, variable.Owner, variable.Callee, variable.Culprit) = (null, null, null, null, null);
        (variable.Value, variable.Key, variable.Expansion, variable.LayerInputs, variable.Progress) = (Value.None, 0, 0, 0, default);
        (variable.Dirty, variable.Failed) = (false, false);
        InvalidateDependents(variable);
        DropIfUnused(variable);
    }

    /// <summary>Connects a variable to what its definition names.</summary>
    /// <returns>Whether that differs from before.</returns>
    public bool Link(Variable variable)
    {
        var definition = variable.Definition!;
        List<Variable> inputs = [];
        foreach (var argument in definition.Arguments)
        {
            if (argument is { Text: null, Variable: { } id })
            {
                inputs.Add(Node(id));
            }
        }

        if (definition.Receiver is { } receiver)
        {
            inputs.Add(Node(receiver));
        }

        inputs.AddRange(definition.Awaited?.Select(Node) ?? []);

        // Editing any command reruns its callers, but only a macro or jsdef of the same document moves them to a later layer.
        var callee = variable.Callee = commands.CalleeOf(variable, this);
        var raisesLayer = callee is { Definition.Body: not null } && callee.Id.Document == variable.Id.Document;
        variable.LayerInputs = inputs.Count + (raisesLayer ? 1 : 0);
        inputs.AddRange(commands.NamedBy(variable, this));
        return !inputs.SequenceEqual(variable.Inputs) && SetInputs(variable, [.. inputs]);
    }

    public void SetChildren(Variable owner, IReadOnlyList<(VariableId, Definition)> definitions)
    {
        if (owner.Children is not null || definitions.Count > 0)
        {
            owner.Root.Descendants += definitions.Count - (owner.Children?.Count ?? 0);
            var children = Replace(owner.Children ?? [], definitions, owner);
            owner.Children = children.Count > 0 ? children : null;
        }
    }

    public void SetTarget(Variable variable, Variable? target)
    {
        if (variable.Target is var old && old != target)
        {
            variable.Target = target;
            _ = target is null || (target.Referrers ??= []).Add(variable);
            old?.Referrers!.Remove(variable);
            DropIfUnused(old);
        }
    }

    public void SetFault(Variable variable, Fault? fault)
    {
        if (variable.Fault != fault)
        {
            variable.Fault = fault;
            _ = fault is { StopsDependents: true } ? Failures.Add(variable) : Failures.Remove(variable);
            journal.Announce(variable);
        }
    }

    public void Invalidate(Variable variable)
    {
        journal.Save(variable);
        MarkDirty(variable);
    }

    /// <summary>Readers have to run again. References only have to copy the new value.</summary>
    public void InvalidateDependents(Variable variable)
    {
        foreach (var reader in variable.Readers ?? [])
        {
            if (!reader.Dirty || reader.Progress.Stage == Stage.Settled)
            {
                Invalidate(reader);
            }
        }

        foreach (var referrer in variable.Referrers ?? [])
        {
            Scheduler.Schedule(referrer);
        }
    }

    private void Move(Variable variable, Definition definition)
    {
        if ((variable.Definition!.Place, variable.Definition.Identity) != (definition.Place, definition.Identity))
        {
            (variable.Definition, variable.Compiled) = (definition, null);
            journal.Save(variable);
        }
    }

    private bool SetInputs(Variable variable, Variable[] inputs)
    {
        var old = variable.Inputs;
        variable.Inputs = inputs;
        Array.ForEach(old, input => input.Readers!.Remove(variable));
        Array.ForEach(inputs, input => (input.Readers ??= []).Add(variable));
        Array.ForEach(old, DropIfUnused);
        return true;
    }

    private void DropIfUnused(Variable? variable)
    {
        if (variable is { Definition: null, Readers: null or { Count: 0 }, Referrers: null or { Count: 0 } })
        {
            _variables.Remove(variable.Id);
        }
    }
}
