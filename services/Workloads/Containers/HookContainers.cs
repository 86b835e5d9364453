using System.Text;
using Ploinky.Core.Files;
using Ploinky.Core.Manifests;
using Ploinky.Core.Processes;
using Ploinky.Core.Workspaces;
using Ploinky.Workloads.Hooks;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.Containers;

/// <summary>
/// Runs a hook in a disposable container that has the agent's mounts and a writable <c>/code</c>, and keeps that container's files as an
/// image. So <c>apk add</c> and <c>npm install</c> both last.
/// </summary>
internal sealed class HookContainers(Workspace workspace, ContainerNames names)
{
    private const string ScriptPath = "/run/ploinky-hook";

    /// <param name="agentServer">The folder to mount at <c>/Agent</c>.</param>
    public InstallSite SiteFor(
        ContainerEngine engine,
        StartRequest request,
        string imageId,
        string agentServer,
        string? network,
        CancellationToken cancellation) =>
        new(
            imageId,
            async image => await engine.FindImageAsync(image, cancellation) is not null,
            (hook, from) => RunAsync(engine, request, hook, from, agentServer, network, cancellation));

    /// <summary>The variables are in a mounted script, because an image would keep the container's own, secrets and all.</summary>
    private static string ScriptFor(Hook hook, IReadOnlyDictionary<string, string> variables) => string.Join('\n', (string[])
    [
        .. from variable in variables.Append(new("CODE_PATH", "/code"))
           where !char.IsAsciiDigit(variable.Key[0]) && variable.Key.All(c => char.IsAsciiLetterOrDigit(c) || c == '_')
           select $"export {variable.Key}={Shell.Quote(variable.Value)}",
        "[ -x /bin/bash ] && shell=/bin/bash || shell=/bin/sh",
        .. hook.Commands.Select(command => $"$shell -c {Shell.Quote(command)} || exit"),
    ]);

    private async Task<string> RunAsync(
        ContainerEngine engine, StartRequest request, Hook hook, string from, string agentServer, string? network, CancellationToken stop)
    {
        var spec = request.Spec;
        var script = workspace.StateFile($"hook-{spec.Name}.sh");
        var (name, labels) = names.Temporary(spec.Name, hook.Name);
        var plan = new ContainerPlan(
            name,
            from,
            ["/bin/sh", ScriptPath],
            hook.Directory,
            new Dictionary<string, string>(),
            [
                new(agentServer, "/Agent", ReadOnly: true),
                new(script, ScriptPath, ReadOnly: true),
                .. spec.Mounts.Select(mount =>
                    mount.Target == "/code" && mount.Source == spec.CodePath ? mount with { ReadOnly = false } : mount),
            ],
            [],
            labels,
            network)
        {
            IsPrivileged = spec.IsPrivileged,
        };

        // The image's user may be anyone. On the host, the folder keeps others out.
        AtomicFile.Write(
            script,
            Encoding.UTF8.GetBytes(ScriptFor(hook, spec.Environment)),
            AtomicFile.OwnerOnly | UnixFileMode.GroupRead | UnixFileMode.OtherRead);
        string? id = null;
        try
        {
            await engine.StartAsync(id = await engine.CreateAsync(plan));
            await engine.FollowLogsAsync(id, DateTimeOffset.UnixEpoch, request.Log.CaptureAsync, stop);
            if (await engine.WaitAsync(id, stop) is not 0 and var code)
            {
                throw hook.Failed((int)code);
            }

            var image = names.NewImage(spec.Name);
            await engine.CommitAsync(id, image);
            return image;
        }
        finally
        {
            File.Delete(script);
            await (id is null ? Task.CompletedTask : engine.DiscardAsync(id));
        }
    }
}
