using Ploinky.Workloads.Hooks;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.Containers;

/// <summary>Removes what workloads leave behind: in their runtime, and in the record of their hooks.</summary>
internal sealed class Sweeper(ILeftovers leftovers, HookLedger ledger)
{
    public Task RemoveAsync(Func<string, bool> which, CancellationToken cancellation)
    {
        ledger.Forget(which);
        return leftovers.RemoveAsync(which, cancellation);
    }
}
