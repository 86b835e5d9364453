namespace Ploinky.ServiceDefaults;

/// <summary>Wakes one background loop. However often it is set while the loop is busy, the loop runs once more.</summary>
public sealed class Signal
{
    private TaskCompletionSource _set = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public void Set() => Volatile.Read(ref _set).TrySetResult();

    /// <summary>Returns when the signal is set, the time is up or the token is cancelled. It never throws.</summary>
    public async Task WaitAsync(TimeSpan atMost, TimeProvider time, CancellationToken cancellation)
    {
        await _set.Task.WaitAsync(atMost, time, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Interlocked.Exchange(ref _set, new(TaskCreationOptions.RunContinuationsAsynchronously));
    }
}
