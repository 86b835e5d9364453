namespace Ploinky.Soplang.Graph;

/// <summary>
/// Brings variables up to date, by layer and then in order of definition. A change makes all that lies downstream pending, but
/// only dirty variables run. Each pending variable waits for one other at a time, so edges may appear and go during a build.
/// </summary>
/// <param name="isTransient">Whether its variables exist for one run only, and are never saved.</param>
internal sealed class Scheduler(Evaluator evaluator, bool isTransient)
{
    private readonly HashSet<Variable> _waiting = [];
    private readonly Stack<Variable> _unexamined = [];
    private readonly PriorityQueue<Variable, (bool Late, int Layer, long Key)> _ready = new();
    private readonly Dictionary<VariableId, int> _writes = [];
    private readonly HashSet<Variable> _needed = [];

    public bool IsTransient { get; } = isTransient;

    /// <summary>Makes a variable and everything downstream of it pending.</summary>
    public static void Schedule(Variable variable)
    {
        if (!Enlist(variable) || variable is { Readers: null, Referrers: null })
        {
            return;
        }

        var reached = new Stack<Variable>([variable]);
        while (reached.TryPop(out var next))
        {
            Reach(next.Readers, reached);
            Reach(next.Referrers, reached);
        }
    }

    /// <summary>Releases all that wait for a variable, because it is up to date or no longer exists.</summary>
    public void Settle(Variable variable)
    {
        Wake(variable);
        _waiting.Remove(variable);
        variable.Progress = new Progress { Layer = variable.Progress.Layer };
    }

    /// <summary>Settles the pending variables that are <paramref name="wanted"/> (by default all), and those that they need.</summary>
    public void Run(Func<Variable, bool>? wanted = null)
    {
        List<Variable> parked = [];
        while (true)
        {
            if (_unexamined.TryPop(out var variable))
            {
                Examine(variable, wanted, parked);
            }
            else if (_ready.TryDequeue(out variable, out _))
            {
                Step(variable);
            }
            else if (_waiting.Count > 0)
            {
                BreakCycles();
            }
            else
            {
                break;
            }
        }

        parked.Where(variable => variable.Progress.Stage == Stage.Parked).ToList().ForEach(Reexamine);
        _needed.Clear();
        _writes.Clear();
    }

    /// <returns>Whether it was settled until now.</returns>
    private static bool Enlist(Variable variable)
    {
        var wasSettled = variable.Progress.Stage == Stage.Settled;
        variable.Progress.Ran = false;
        variable.Scheduler?.Reexamine(variable);
        return wasSettled;
    }

    private static void Reach(HashSet<Variable>? dependents, Stack<Variable> reached)
    {
        if (dependents is null)
        {
            return;
        }

        foreach (var dependent in dependents)
        {
            if (dependent.Progress.Stage == Stage.Settled && Enlist(dependent))
            {
                reached.Push(dependent);
            }
        }
    }

    private void Reexamine(Variable variable)
    {
        if (variable.Progress.Stage != Stage.Unexamined)
        {
            _waiting.Remove(variable);
            (variable.Progress.Stage, variable.Progress.Blocker) = (Stage.Unexamined, null);
            _unexamined.Push(variable);
        }
    }

    private void Examine(Variable variable, Func<Variable, bool>? wanted, List<Variable> parked)
    {
        if (variable.Progress.Stage != Stage.Unexamined || variable.Scheduler != this)
        {
            return;
        }

        if (wanted is not null && !wanted(variable) && !_needed.Contains(variable))
        {
            variable.Progress.Stage = Stage.Parked;
            parked.Add(variable);
        }
        else if (TryWait(variable))
        {
            Demand(variable.Progress.Blocker!, wanted is not null);
        }
        else
        {
            variable.Progress.Stage = Stage.Ready;
            _ready.Enqueue(variable, (variable.Progress.Late, variable.Progress.Layer = LayerOf(variable), variable.Key));
        }
    }

    private void Demand(Variable blocker, bool isPartial)
    {
        if (isPartial && _needed.Add(blocker) && blocker.Progress.Stage == Stage.Parked)
        {
            Reexamine(blocker);
        }
    }

    private void Step(Variable variable)
    {
        if (variable.Progress.Stage != Stage.Ready)
        {
            return;
        }

        if (variable.Dirty && Blockers.Find(variable, evaluator) is null)
        {
            var (ran, wrote) = evaluator.Run(variable, _writes.GetValueOrDefault(variable.Id));
            if (wrote)
            {
                _writes[variable.Id] = _writes.GetValueOrDefault(variable.Id) + 1;
            }

            if (!ran)
            {
                Finish(variable);
                return;
            }
        }

        // Running may have given it a target or children, or have changed something upstream of it.
        if (variable.Dirty || Blockers.Find(variable, evaluator) is not null)
        {
            Reexamine(variable);
        }
        else
        {
            variable.Progress.Layer = LayerOf(variable);
            Finish(variable);
        }
    }

    private void Finish(Variable variable)
    {
        evaluator.Conclude(variable);
        Settle(variable);
    }

    private bool TryWait(Variable variable)
    {
        if (!variable.Progress.Ran && !variable.Dirty && Blockers.PendingInput(variable) is null)
        {
            variable.Progress.Ran = true;
            Wake(variable);
        }

        if (Blockers.Find(variable, evaluator) is not var (blocker, optional))
        {
            return false;
        }

        (variable.Progress.Stage, variable.Progress.Blocker, variable.Progress.Optional) = (Stage.Waiting, blocker, optional);
        (blocker.Progress.Waiters ??= []).Add(variable);
        _waiting.Add(variable);
        return true;
    }

    private void Wake(Variable variable)
    {
        var waiters = variable.Progress.Waiters;
        variable.Progress.Waiters = null;
        foreach (var waiter in waiters ?? [])
        {
            if (waiter.Progress.Blocker == variable)
            {
                Reexamine(waiter);
            }
        }
    }

    private void BreakCycles()
    {
        foreach (var cycle in Blockers.Cycles(_waiting))
        {
            if (cycle.Where(member => member.Progress.Optional).MinBy(member => member.Key) is { } first)
            {
                first.Progress.Impatient = true;
                Reexamine(first);
            }
            else
            {
                evaluator.FailCycle(cycle);
                cycle.ForEach(Settle);
            }
        }
    }

    private static int LayerOf(Variable variable)
    {
        var layer = variable is { Dirty: false, Target: { } target } ? target.Progress.Layer + 1 : 0;
        foreach (var input in variable.Inputs.AsSpan(0, variable.LayerInputs))
        {
            layer = Math.Max(layer, input.Progress.Layer + 1);
        }

        return layer;
    }
}
