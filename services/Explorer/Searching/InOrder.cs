using System.Collections.Concurrent;

namespace Ploinky.Explorer.Searching;

internal static class InOrder
{
    /// <summary>
    /// Maps on every core, a little ahead of the reader, and keeps the order. The threads are its own: a stalled disk or a slow
    /// pattern must not take the pool's from other calls.
    /// </summary>
    public static IEnumerable<TResult> SelectInParallel<T, TResult>(this IEnumerable<T> source, Func<T, TResult> map)
    {
        var threads = Math.Min(Environment.ProcessorCount, 8);
        var waiting = new BlockingCollection<Task>();
        var ahead = new Queue<Task<TResult>>();
        for (var i = 0; i < threads; i++)
        {
            new Thread(Work) { IsBackground = true, Name = "Explorer search" }.Start();
        }

        try
        {
            foreach (var item in source)
            {
                var task = new Task<TResult>(() => map(item));
                ahead.Enqueue(task);
                waiting.Add(task);
                while (ahead.TryPeek(out var next) && (next.IsCompleted || ahead.Count > 8 * threads))
                {
                    yield return ahead.Dequeue().GetAwaiter().GetResult();
                }
            }

            while (ahead.TryDequeue(out var next))
            {
                yield return next.GetAwaiter().GetResult();
            }
        }
        finally
        {
            waiting.CompleteAdding();
        }

        void Work()
        {
            foreach (var task in waiting.GetConsumingEnumerable())
            {
                task.RunSynchronously();
            }
        }
    }
}
