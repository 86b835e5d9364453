using Ploinky.Soplang.Commands;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Graph;

/// <summary>Runs one variable's command, and records its value or its fault.</summary>
internal sealed class Evaluator(Runtime runtime)
{
    private const int LongestCycleShown = 8;

    private long _writes;
    private bool _usedHost;

    /// <summary>The statements being run, innermost on top: one may run a macro, whose body has statements of its own.</summary>
    public Stack<Call> Running { get; } = [];

    private VariableGraph Graph => runtime.Graph;

    public void NoteWrite() => _writes++;

    public void NoteHostCommand() => _usedHost = true;

    public List<Variable>? AlsoReads(Variable variable) => HiddenReads.Of(variable, runtime);

    /// <param name="writes">How often it has changed other variables in this build.</param>
    /// <returns>Whether its inputs let it run, and whether it changed another variable.</returns>
    public (bool Ran, bool Wrote) Run(Variable variable, int writes)
    {
        var options = runtime.Options;
        options.Stopping.ThrowIfCancellationRequested();
        if (Array.Find(variable.Inputs, input => input.Definition is null || input.Failed) is { } obstacle)
        {
            Stop(variable, obstacle.Definition is null ? Missing(obstacle, variable) : null);
            return (false, false);
        }

        var definition = variable.Definition!;
        var call = Call.Of(variable, runtime);
        var (started, writesBefore) = (options.Time.GetTimestamp(), _writes);
        var limit = options.Limits.Rewrites;
        var (value, fault) = writes < limit.Value
            ? Attempt(call)
            : (Value.None, new Fault(Severity.Broken, limit.ExceededBy("This statement keeps changing its own input, and")));

        // A statement that edits its own document may have replaced or removed itself.
        if (variable.Definition?.Means(definition) == true)
        {
            variable.Duration = options.Time.GetElapsedTime(started);
            Record(variable, call, value, fault);
        }

        if (_usedHost && Running.Count == 0)
        {
            _usedHost = false;
            options.Checkpoint?.Invoke();
        }

        return (true, _writes != writesBefore);
    }

    /// <summary>Once all that a variable depends on has settled, it takes over its target's value and any fault upstream.</summary>
    public void Conclude(Variable variable)
    {
        if (variable.Target is { } target)
        {
            if (target.Definition is null)
            {
                Graph.SetFault(variable, Missing(target, variable));
                variable.Dirty = true;
            }

            runtime.Changes.Commit(variable, target.Value);
        }

        var (culprit, failed) = variable.Fault is { Severity: > Severity.Warning } own ? (variable, own.StopsDependents) : (null, false);
        foreach (var source in variable.Target is null ? variable.Inputs : [.. variable.Inputs, variable.Target])
        {
            if (source.Culprit is not null && !failed && (source.Failed || culprit is null))
            {
                (culprit, failed) = (source.Culprit, source.Failed);
            }
        }

        Blame(variable, culprit, failed);
    }

    public void FailCycle(List<Variable> cycle)
    {
        // A cycle through a reference must keep that edge: it is how a later edit reaches all the members.
        var throughTarget = cycle.ConvertAll(member => !member.Dirty && member.Progress.Blocker == member.Target);
        for (var i = 0; i < cycle.Count; i++)
        {
            var member = cycle[i];
            var path = Enumerable.Range(i, Math.Min(cycle.Count, LongestCycleShown)).Select(n => cycle[n % cycle.Count].Id.ToString());
            var gap = cycle.Count > LongestCycleShown ? " -> ..." : "";
            if (member.Definition is not null)
            {
                var fault = new Fault(Severity.Broken, $"Circular dependency: {string.Join(" -> ", path)}{gap} -> {member.Id}.");
                Stop(member, fault, keepExpansion: throughTarget[i]);
                Blame(member, member, failed: true);
            }
        }
    }

    private (Value, Fault?) Attempt(Call call)
    {
        Running.Push(call);
        try
        {
            var value = runtime.Changes.Checked(runtime.Dispatcher.Run(call));
            return (value, call.Warning is null ? null : new Fault(Severity.Warning, call.Warning));
        }
        catch (Exception e) when (!runtime.Options.Stopping.IsCancellationRequested)
        {
            var severity = e switch
            {
                NoValueException => Severity.NoValue,
                PostponedException => Severity.Postponed,
                _ => Severity.Threw,
            };
            return (Value.None, new Fault(severity, e.Message));
        }
        finally
        {
            Running.Pop();
        }
    }

    private void Record(Variable variable, Call call, Value value, Fault? fault)
    {
        variable.Dirty = false;
        runtime.Journal.Save(variable);
        Graph.SetFault(variable, fault);
        Graph.SetChildren(variable, fault is null ? call.Expansion : []);
        Graph.SetTarget(variable, fault is null && call.Target is { } target ? Graph.Node(target) : null);
        if (variable.Target is null)
        {
            runtime.Changes.Commit(variable, fault is { StopsDependents: true } ? Remains(variable) : value);
        }
    }

    /// <summary>Leaves a variable that cannot run without a value. It stays dirty, to run as soon as it can.</summary>
    private void Stop(Variable variable, Fault? fault, bool keepExpansion = false)
    {
        variable.Dirty = true;
        runtime.Journal.Save(variable);
        Graph.SetFault(variable, fault);
        if (!keepExpansion)
        {
            Graph.SetChildren(variable, []);
            Graph.SetTarget(variable, null);
        }

        runtime.Changes.Commit(variable, Remains(variable));
    }

    /// <summary>A Table's rows cannot be computed again, so a fault must not cost them.</summary>
    private static Value Remains(Variable variable) =>
        variable.Definition!.Command == "new" && ObjectValue.TypeOf(variable.Value) is not null ? variable.Value : Value.None;

    private void Blame(Variable variable, Variable? culprit, bool failed)
    {
        if (variable.Culprit != culprit || variable.Failed != failed)
        {
            var crossed = variable.Failed != failed;
            (variable.Culprit, variable.Failed) = (culprit, failed);
            runtime.Journal.Announce(variable);
            runtime.Journal.Save(variable);
            if (crossed)
            {
                Graph.InvalidateDependents(variable);
            }
        }
    }

    private static Fault Missing(Variable missing, Variable reader)
    {
        var name = missing.Id.Name;
        var prefix = reader.Owner is null ? null : Macros.PrefixOf(reader.Owner);
        var local = prefix is not null && name.StartsWith(prefix, StringComparison.Ordinal) ? name[prefix.Length..] : null;
        return new Fault(Severity.Broken, (local ?? name) switch
        {
            "" => "A lone $ or % names no variable. Put it in quotes if it is text.",
            _ when local is not null => $"'{local}' is not a parameter, an import or a variable of this macro.",
            _ when name.Contains('/') => $"'{missing.Id}' is not defined. Use 'alias {name}' to reach another document.",
            _ => $"'{missing.Id}' is not defined.",
        });
    }
}
