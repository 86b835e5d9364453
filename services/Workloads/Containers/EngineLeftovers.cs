using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.Containers;

/// <summary>Removes what workloads leave in the container engine: containers, and the images that their hooks made.</summary>
internal sealed class EngineLeftovers(Workspace workspace, EngineLocator engines, ContainerNames names) : ILeftovers
{
    /// <summary>The folder is made with the first container. A workspace that never had one has no reason to look for an engine.</summary>
    private bool HasHadContainers => Directory.Exists(MountPlan.BlankFolder(workspace));

    public async Task RemoveAsync(Func<string, bool> which, CancellationToken cancellation)
    {
        if (HasHadContainers)
        {
            var engine = await engines.FindAsync(cancellation);
            var ours = await engine.ListAsync(Labels.Workspace, workspace.Id, cancellation);
            var unwanted = ours.Where(one => names.OwnerOf(one) is not { } owner || which(owner));
            foreach (var alike in unwanted.OrderBy(one => one.IsGate).GroupBy(one => one.IsGate))
            {
                await Task.WhenAll(alike.Select(one => engine.RemoveAsync(one.Id)));
            }

            await RemoveImagesAsync(engine, image => names.OwnerOf(image) is { } owner && which(owner), cancellation);
        }
    }

    /// <summary>For the containers of a Ploinky that was killed before it could stop them.</summary>
    public async Task StopAllAsync(CancellationToken cancellation)
    {
        if (HasHadContainers)
        {
            var engine = await engines.FindAsync(cancellation);
            var ours = await engine.ListAsync(Labels.Workspace, workspace.Id, cancellation);
            await Task.WhenAll(ours.Where(container => container.IsRunning).Select(container => engine.StopAsync(container.Id)));
        }
    }

    public static async Task RemoveImagesAsync(ContainerEngine engine, Func<string, bool> which, CancellationToken cancellation)
    {
        foreach (var image in (await engine.ListImagesAsync(cancellation)).Where(which))
        {
            await engine.RemoveImageAsync(image);
        }
    }
}
