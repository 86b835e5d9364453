using System.Security.Cryptography;
using System.Text;
using Ploinky.Core.Files;
using Ploinky.Core.Workspaces;
using Ploinky.ServiceDefaults;

namespace Ploinky.TaskQueue.Running;

/// <summary>This copy of the service: its name in the store, and the bell that wakes its <see cref="Dispatcher"/>.</summary>
internal sealed class Replica : IDisposable
{
    private readonly IDisposable? _seat;
    private bool _leasesInDoubt;

    /// <summary>
    /// The name belongs to a lock on a file. Whoever gets the lock knows that the name's last bearer is dead, and rewinds its tasks
    /// without waiting for their leases to lapse.
    /// </summary>
    public Replica(Workspace workspace)
    {
        var seat = 1;
        while ((_seat = FileLock.TryAcquire(workspace.StateFile($"tasks-{seat}.lock"))) is null)
        {
            seat++;
        }

        var place = SHA256.HashData(Encoding.UTF8.GetBytes($"{Environment.MachineName}:{workspace.Root}"));
        Name = $"{Convert.ToHexStringLower(place.AsSpan(0, 6))}-{seat}";
    }

    public string Name { get; }

    public Signal Wake { get; } = new();

    /// <summary>Has the dispatcher ask the store now which of its runs are still wanted.</summary>
    public void DoubtLeases()
    {
        Volatile.Write(ref _leasesInDoubt, true);
        Wake.Set();
    }

    public bool TakeDoubt() => Interlocked.Exchange(ref _leasesInDoubt, false);

    public void Dispose() => _seat?.Dispose();
}
