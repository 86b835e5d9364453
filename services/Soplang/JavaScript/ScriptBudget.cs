using Jint;

namespace Ploinky.Soplang.JavaScript;

/// <summary>The time and memory that a script may take. Scripts that it calls share them; waiting for the host does not count.</summary>
internal sealed class ScriptBudget(SoplangOptions options) : Constraint
{
    private long _started;
    private int _depth;

    public SoplangLimits Limits => options.Limits;

    public override bool IsAmortizable => true;

    public TimeSpan Allowed => TimeSpan.FromMilliseconds(Limits.ScriptTime.Value);

    public ScriptMemory Memory { get; } = new(options.Limits.ScriptMemory);

    public T Spend<T>(Func<T> script)
    {
        if (_depth++ == 0)
        {
            _started = options.Time.GetTimestamp();
            Memory.Start();
        }

        try
        {
            // Jint checks only before a statement, so not after the last.
            var result = script();
            Memory.Check();
            return result;
        }
        finally
        {
            if (--_depth == 0)
            {
                Memory.Stop();
            }
        }
    }

    public T Excluding<T>(Func<T> wait)
    {
        var (before, allocated) = (options.Time.GetTimestamp(), GC.GetAllocatedBytesForCurrentThread());
        try
        {
            return wait();
        }
        finally
        {
            _started += options.Time.GetTimestamp() - before;
            Memory.Forgive(GC.GetAllocatedBytesForCurrentThread() - allocated);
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
