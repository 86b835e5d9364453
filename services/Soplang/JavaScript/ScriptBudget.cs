using Jint;

namespace Ploinky.Soplang.JavaScript;

/// <summary>The time and memory that a script may take. Scripts that it calls share them; waiting for the host does not count.</summary>
internal sealed class ScriptBudget(SoplangOptions options) : Constraint
{
    private long _started;
    private long _allocated;
    private int _depth;

    public SoplangLimits Limits => options.Limits;

    public override bool IsAmortizable => true;

    public TimeSpan Allowed => TimeSpan.FromMilliseconds(Limits.ScriptTime.Value);

    public T Spend<T>(Func<T> script)
    {
        (_started, _allocated) = _depth++ == 0 ? (options.Time.GetTimestamp(), 0) : (_started, _allocated);
        try
        {
            return script();
        }
        finally
        {
            _depth--;
        }
    }

    /// <summary>Jint checks memory only before a statement, and starts again at each entry. This adds up the entries.</summary>
    public T Metered<T>(Func<T> entry)
    {
        var before = GC.GetAllocatedBytesForCurrentThread();
        var result = entry();
        _allocated += GC.GetAllocatedBytesForCurrentThread() - before;
        return _allocated > Limits.ScriptMemory.Value ? throw new InsufficientMemoryException() : result;
    }

    public T Excluding<T>(Func<T> wait)
    {
        var before = options.Time.GetTimestamp();
        try
        {
            return wait();
        }
        finally
        {
            _started += options.Time.GetTimestamp() - before;
        }
    }

    public void Sleep(TimeSpan delay)
    {
        Check(delay);
        Task.Delay(delay, options.Time, options.Stopping).GetAwaiter().GetResult();
    }

    public override void Check() => Check(TimeSpan.Zero);

    /// <summary>Jint resets at every entry into the engine, and one script makes several.</summary>
    public override void Reset()
    {
    }

    private void Check(TimeSpan ahead)
    {
        options.Stopping.ThrowIfCancellationRequested();
        if (_depth > 0 && options.Time.GetElapsedTime(_started) + ahead > Allowed)
        {
            throw new TimeoutException();
        }
    }
}
