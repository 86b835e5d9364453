using System.Globalization;

namespace Ploinky.Workflows.Running;

internal static class Deadline
{
    /// <exception cref="WorkflowException">The time ran out, and the work has stopped.</exception>
    public static async Task<T> WithinAsync<T>(
        this TimeProvider time, TimeSpan limit, string subject, Func<CancellationToken, Task<T>> work, CancellationToken cancellation)
    {
        using var deadline = new CancellationTokenSource(limit, time);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellation, deadline.Token);
        try
        {
            return await work(either.Token);
        }
        catch (OperationCanceledException) when (deadline.IsCancellationRequested && !cancellation.IsCancellationRequested)
        {
            var message = string.Create(CultureInfo.InvariantCulture, $"{subject} timed out after {limit.TotalSeconds}s.");
            throw new WorkflowException(message, new TimeoutException());
        }
    }
}
