using System.Diagnostics;

namespace Ploinky.Testing;

/// <summary>Waits for something that another process does. The deadline only ends a test that has already failed.</summary>
public static class Eventually
{
    public static readonly TimeSpan Deadline = TimeSpan.FromSeconds(90);

    public static Task Holds(Func<bool> condition, string what) => Holds(() => Task.FromResult(condition()), what);

    public static Task Holds(Func<Task<bool>> condition, string what, TimeSpan? deadline = null) =>
        Gives(condition, held => held, what, deadline);

    /// <summary>The first value that is accepted. A server that cannot be reached yet counts as not yet.</summary>
    public static async Task<T> Gives<T>(Func<Task<T>> read, Func<T, bool> accept, string what, TimeSpan? deadline = null)
    {
        var started = Stopwatch.GetTimestamp();
        object? last = null;
        while (Stopwatch.GetElapsedTime(started) < (deadline ?? Deadline))
        {
            try
            {
                var value = await read();
                if (accept(value))
                {
                    return value;
                }

                last = value;
            }
            catch (HttpRequestException e)
            {
                last = e.Message;
            }

            await Task.Delay(50);
        }

        throw new TimeoutException($"Gave up waiting until {what}. Last seen: {last}");
    }
}
