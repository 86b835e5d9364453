namespace Ploinky.Soplang.Graph;

/// <summary>Where a variable stands in its <see cref="Scheduler"/>.</summary>
internal struct Progress
{
    public Stage Stage;

    /// <summary>One more than its deepest dependency's.</summary>
    public int Layer;

    /// <summary>The one variable that it is waiting for.</summary>
    public Variable? Blocker;

    /// <summary>Whether that wait is only preferable, and is given up if it closes a cycle.</summary>
    public bool Optional;

    /// <summary>Whether an optional wait was given up.</summary>
    public bool Impatient;

    /// <summary>Whether its own command is up to date, so that its children are the right ones.</summary>
    public bool Ran;

    /// <summary>Whether it yields to all others: it is being refreshed after a change to an object, and more may follow.</summary>
    public bool Late;

    public List<Variable>? Waiters;
}

internal enum Stage
{
    Settled,
    Unexamined,
    Parked,
    Waiting,
    Ready,
}
