using Ploinky.Soplang.Types;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Graph;

/// <summary>The three ways in which a value changes, and what each makes stale.</summary>
internal sealed class Changes(Runtime runtime)
{
    public Value Checked(Value value)
    {
        CheckSize(value.Size);
        return value.Depth > ValueJson.MaxDepth
            ? throw new SoplangException($"The value is nested deeper than {ValueJson.MaxDepth} levels.")
            : value;
    }

    public void CheckSize(long size)
    {
        if (runtime.Options.Limits.ValueSize is var limit && size > limit.Value)
        {
            throw new SoplangException(limit.ExceededBy("The value"));
        }
    }

    /// <summary>A command's result. If it is what it was, nothing downstream runs.</summary>
    public void Commit(Variable variable, Value value)
    {
        if (variable.Clock == 0 || !variable.Value.Equals(value))
        {
            Stamp(variable, value);
            runtime.Graph.InvalidateDependents(variable);
        }
    }

    /// <summary>A value set from outside. It holds until the definition or a dependency changes.</summary>
    /// <returns>Whether it differs from the one before.</returns>
    public bool Write(Variable variable, Value value)
    {
        var changed = !variable.Value.Equals(Checked(value));
        if (changed || variable.Clock == 0)
        {
            Spread(variable, value).ForEach(runtime.Graph.Invalidate);
            runtime.Evaluator.NoteWrite();
        }

        if (!variable.Inputs.Any(input => input.Definition is null || input.Failed))
        {
            variable.Dirty = false;
            runtime.Journal.Save(variable);
            runtime.Graph.SetFault(variable, null);
        }

        Scheduler.Schedule(variable);
        return changed;
    }

    /// <summary>
    /// An object changed by one of its methods. Its readers run again, except the statements that change it and whatever
    /// feeds them: those have had their effect, and repeating it would never end.
    /// </summary>
    public void Mutate(Variable variable, Value value)
    {
        if (variable.Value.Equals(Checked(value)))
        {
            return;
        }

        var readers = Spread(variable, value);
        var writers = readers.Where(reader => TypeCatalog.Mutates(reader) == variable).ToList();
        HashSet<Variable>? spared = null;
        foreach (var reader in readers.Where(reader => !reader.Dirty && TypeCatalog.Mutates(reader) != variable))
        {
            spared ??= WithUpstream([.. writers, .. runtime.Evaluator.Running.Select(call => call.Caller)]);
            if (!spared.Contains(reader))
            {
                reader.Progress.Late = true;
                runtime.Graph.Invalidate(reader);
            }
        }

        runtime.Evaluator.NoteWrite();
    }

    /// <summary>Stores a value, and shows it at once through references and members, which are only views.</summary>
    /// <returns>The other readers of all that changed.</returns>
    private List<Variable> Spread(Variable origin, Value value)
    {
        List<Variable> readers = [];
        var changed = new Stack<Variable>();
        Update(origin, value);
        while (changed.TryPop(out var variable))
        {
            foreach (var referrer in variable.Referrers?.Where(referrer => !referrer.Value.Equals(variable.Value)) ?? [])
            {
                Update(referrer, variable.Value);
            }

            foreach (var reader in variable.Readers ?? [])
            {
                if (reader is not { Dirty: false, Definition: { IsMember: true, Arguments: [_, { Text: { } name }] } })
                {
                    readers.Add(reader);
                }
                else if (TypedLiteral.Decode(variable.Value)[name] is var member && !member.Equals(reader.Value))
                {
                    Update(reader, member);
                }
            }
        }

        return readers;

        void Update(Variable variable, Value newValue)
        {
            Stamp(variable, newValue);
            changed.Push(variable);
        }
    }

    private static HashSet<Variable> WithUpstream(List<Variable> variables)
    {
        HashSet<Variable> found = [];
        var pending = new Stack<Variable?>(variables);
        while (pending.TryPop(out var variable))
        {
            if (variable is not null && found.Add(variable))
            {
                Array.ForEach(variable.Inputs, pending.Push);
                pending.Push(variable.Target);
                Array.ForEach(variable.Owner?.Inputs ?? [], pending.Push);
            }
        }

        return found;
    }

    private void Stamp(Variable variable, Value value)
    {
        (variable.Value, variable.Clock, variable.UpdatedAt) = (value, ++runtime.Journal.Counters.Clock, runtime.Options.Time.GetUtcNow());
        runtime.Journal.Save(variable);
        runtime.Journal.Announce(variable);
    }
}
