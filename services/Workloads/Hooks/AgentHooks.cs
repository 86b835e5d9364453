using Ploinky.Core.Agents;
using Ploinky.Core.Manifests;
using Ploinky.Core.Workspaces;
using Ploinky.Workloads.Exec;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.Hooks;

/// <summary>The hooks on either side of a start. Between them comes <see cref="Installer"/>'s.</summary>
internal sealed class AgentHooks(Workspace workspace, HookLedger ledger, AgentControl control)
{
    private const string Prepared = "prepared";
    private const string Created = "created";

    private readonly string _thisRun = Guid.NewGuid().ToString("N");

    public async Task BeforeStartAsync(StartRequest request, CancellationToken cancellation)
    {
        // Not again when only the variables change, since the hook may well be what sets them.
        var spec = request.Spec;
        if (spec.Hooks.BeforeStart is { } hook && $"{_thisRun} {hook.Digest(spec.CodePath)}" is var stamp
            && ledger.Read(spec.Name, Prepared) != stamp)
        {
            ledger.Write(spec.Name, (Prepared, stamp));
            try
            {
                await RunOnHostAsync(hook, request, cancellation);
            }
            catch
            {
                ledger.Write(spec.Name, (Prepared, ""));
                throw;
            }
        }
    }

    /// <summary>Runs the hooks of a container that is new.</summary>
    /// <param name="isRestartForThem">This is the restart that they asked for. On the host's network that too is a new container.</param>
    /// <returns>Whether the agent must now be restarted.</returns>
    public async Task<bool> AfterStartAsync(StartRequest request, IInstance instance, bool isRestartForThem, CancellationToken cancellation)
    {
        var (spec, hooks) = (request.Spec, request.Spec.Hooks);
        Hook[] all = [.. new[] { hooks.AfterCreation, hooks.Postinstall, hooks.AfterPostinstall }.OfType<Hook>()];
        var stamp = string.Join('\n', all.SelectMany(hook => hook.Commands).Prepend(instance.ContainerId));
        if (all is [] || ledger.Read(spec.Name, Created) == stamp)
        {
            return false;
        }

        foreach (var hook in isRestartForThem ? [] : all)
        {
            await (ReferenceEquals(hook, hooks.Postinstall)
                ? RunInsideAsync(hook, request, instance.Url, cancellation)
                : RunOnHostAsync(hook, request, cancellation));
        }

        ledger.Write(spec.Name, (Created, stamp));
        return hooks.Postinstall is not null && !isRestartForThem;
    }

    private async Task RunInsideAsync(Hook hook, StartRequest request, Uri url, CancellationToken cancellation)
    {
        request.Report($"Running the {hook.Name} hook");
        foreach (var command in hook.Commands)
        {
            var code = await control.RunAsync(
                request.Spec.Name, url, new(command, Directory: hook.Directory), request.Log.CaptureAsync, cancellation);
            if (code != 0)
            {
                throw (hook with { Commands = [command] }).Failed(code);
            }
        }
    }

    private async Task RunOnHostAsync(Hook hook, StartRequest request, CancellationToken cancellation)
    {
        // Checked again, since an agent that can write to its own folder may have changed the script since the spec was read.
        var spec = request.Spec;
        new Consents(workspace).Check(spec.Name, [Privilege.Of(hook, spec.CodePath)]);
        request.Report($"Running the {hook.Name} hook on this machine");
        await hook.RunOnHostAsync(spec.CodePath, spec.Environment, request.Log.Add, cancellation);
    }
}
