namespace Ploinky.Soplang.Graph;

/// <summary>What a pending variable has to wait for.</summary>
internal static class Blockers
{
    public static (Variable Blocker, bool Optional)? Find(Variable variable, Evaluator evaluator)
    {
        if (PendingInput(variable) is { } input)
        {
            return (input, false);
        }

        if (variable is { Dirty: false, Target: { } target } && Blocks(target, variable))
        {
            return (target, false);
        }

        return !variable.Progress.Impatient && Preferred(variable, evaluator) is { } preferred ? (preferred, true) : null;
    }

    /// <summary>The last one, as that is likely to settle last.</summary>
    public static Variable? PendingInput(Variable variable)
    {
        for (var i = variable.Inputs.Length - 1; i >= 0; i--)
        {
            if (Blocks(variable.Inputs[i], variable))
            {
                return variable.Inputs[i];
            }
        }

        return null;
    }

    /// <summary>When nothing can run, following each variable to its blocker must end in a cycle.</summary>
    public static List<List<Variable>> Cycles(IEnumerable<Variable> waiting)
    {
        List<List<Variable>> cycles = [];
        HashSet<Variable> seen = [];
        foreach (var start in waiting.OrderBy(variable => variable.Key))
        {
            List<Variable> path = [];
            var next = start;
            for (; seen.Add(next); next = next.Progress.Blocker!)
            {
                path.Add(next);
            }

            if (path.IndexOf(next) is var entry and >= 0)
            {
                cycles.Add(path[entry..]);
            }
        }

        return cycles;
    }

    private static Variable? Preferred(Variable variable, Evaluator evaluator)
    {
        // A call that is about to expand again may drop this variable.
        for (var owner = variable.Owner; owner is not null; owner = owner.Owner)
        {
            if (Blocks(owner, variable) && !owner.Progress.Ran)
            {
                return owner;
            }
        }

        // A call is done when its whole body is, so that awaiting it awaits the body's side effects.
        var others = variable.Dirty ? evaluator.AlsoReads(variable) : variable.Children;
        for (var i = (others?.Count ?? 0) - 1; i >= 0; i--)
        {
            if (Blocks(others![i], variable))
            {
                return others[i];
            }
        }

        return null;
    }

    private static bool Blocks(Variable other, Variable variable) =>
        other.Progress.Stage != Stage.Settled && other.Scheduler == variable.Scheduler;
}
