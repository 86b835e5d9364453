using System.Collections.Concurrent;
using Ploinky.Core.Manifests;
using Ploinky.Core.Workloads;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.Hooks;

/// <summary>Where a runtime installs.</summary>
/// <param name="Start">What there is before any hook, such as the manifest's image.</param>
/// <param name="Exists">Whether an earlier result is still there.</param>
/// <param name="Run">Runs a hook on top of a start or a result, and names the new result.</param>
internal sealed record InstallSite(string Start, Func<string, Task<bool>> Exists, Func<Hook, string, Task<string>> Run);

/// <summary>
/// Decides when <c>install</c> and <c>update</c> run. A failure records nothing, so what was installed before stays in use.
/// </summary>
internal sealed class Installer(HookLedger ledger)
{
    private const string Inputs = "installedFor";
    private const string Result = "installed";

    /// <summary>Aliases of one agent share its folder, and two package managers at once would wreck it.</summary>
    private readonly ConcurrentDictionary<string, SemaphoreSlim> _turns = new();

    /// <summary>What the agent is to run from.</summary>
    /// <param name="update">Whether to run the <c>update</c> hook as well.</param>
    public async Task<string> EnsureAsync(StartRequest request, InstallSite site, bool update, CancellationToken cancellation)
    {
        var spec = request.Spec;
        if (spec.Hooks is { Install: null, Update: null })
        {
            return site.Start;
        }

        var turn = _turns.GetOrAdd(spec.CodePath, _ => new(1));
        await turn.WaitAsync(cancellation);
        try
        {
            var kept = ledger.Read(spec.Name, Inputs) == InputsOf(spec, site) ? ledger.Read(spec.Name, Result) : null;
            var installed = kept is not null && await site.Exists(kept) ? kept : null;

            // A spare is for looking into trouble, which may be this very hook.
            Hook?[] due = [installed is null && !request.IsSpare ? spec.Hooks.Install : null, update ? spec.Hooks.Update : null];
            foreach (var hook in due.OfType<Hook>())
            {
                request.Report($"Running the {hook.Name} hook");
                installed = await site.Run(hook, installed ?? site.Start);
                ledger.Write(spec.Name, (Inputs, InputsOf(spec, site)), (Result, installed));
            }

            return installed ?? site.Start;
        }
        finally
        {
            turn.Release();
        }
    }

    /// <summary>Variables are left out: changing a key should not cost a new install.</summary>
    private static string InputsOf(WorkloadSpec spec, InstallSite site) =>
        $"{site.Start} {spec.CodePath} {spec.ProjectPath} {spec.Hooks.Install?.Digest(spec.CodePath)} {FoldersOf(spec)}";

    /// <summary>What the hook left in a folder that has since been deleted or cloned again has to be made again.</summary>
    private static string FoldersOf(WorkloadSpec spec) =>
        spec.Hooks.Install?.UsesPackageJson == true && Directory.Exists(Path.Join(spec.CodePath, "node_modules")) ? "node_modules" : "";
}
