using System.Security.Cryptography;
using System.Text;
using Ploinky.Core.Files;
using Ploinky.Core.Workspaces;
using Ploinky.Explorer.Paths;

namespace Ploinky.Explorer.Writing;

/// <summary>Lets one change at a time at a path, in this process and across replicas. Paths share a fixed number of locks.</summary>
internal sealed class PathLocks(Workspace workspace, TimeProvider time)
{
    private const int Stripes = 64;

    private static readonly TimeSpan Retry = TimeSpan.FromMilliseconds(5);

    private readonly SemaphoreSlim[] _queues = [.. Enumerable.Range(0, Stripes).Select(_ => new SemaphoreSlim(1))];

    public async Task<IDisposable> AcquireAsync(IEnumerable<Place> places, CancellationToken cancellation)
    {
        var held = new Held();
        try
        {
            // Always in the same order, so that two moves cannot wait for each other.
            foreach (var stripe in places.Select(StripeOf).Distinct().Order())
            {
                await _queues[stripe].WaitAsync(cancellation);
                held.Push(() => _queues[stripe].Release());

                var file = Path.Join(workspace.StateFile("explorer"), $"{stripe}.lock");
                IDisposable? shared;
                while ((shared = FileLock.TryAcquire(file)) is null)
                {
                    await Task.Delay(Retry, time, cancellation);
                }

                held.Push(shared.Dispose);
            }

            return held;
        }
        catch
        {
            held.Dispose();
            throw;
        }
    }

    // A string's own hash code differs from process to process.
    private static int StripeOf(Place place) => SHA256.HashData(Encoding.UTF8.GetBytes(place.Path.ToUpperInvariant()))[0] % Stripes;

    private sealed class Held : Stack<Action>, IDisposable
    {
        public void Dispose()
        {
            while (TryPop(out var release))
            {
                release();
            }
        }
    }
}
