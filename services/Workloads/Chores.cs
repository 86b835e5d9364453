using Ploinky.Core.Workspaces;
using Ploinky.Workloads.Containers;
using Ploinky.Workloads.Hooks;

namespace Ploinky.Workloads;

/// <summary>
/// What the command line needs of the container engine while this service is not running. Settings come from the environment.
/// </summary>
public sealed class Chores : IDisposable
{
    private readonly IConfiguration _configuration = new ConfigurationBuilder().AddEnvironmentVariables().Build();
    private readonly EngineLocator _engines;

    public Chores() => _engines = new(_configuration);

    /// <summary>The address of the engine that would be used.</summary>
    /// <exception cref="Core.PloinkyException">None answers.</exception>
    public async Task<string> FindEngineAsync(CancellationToken cancellation) => (await _engines.FindAsync(cancellation)).Address;

    /// <summary>Removes these workloads' containers and installed images, so that their hooks run again at the next start.</summary>
    public Task RemoveAsync(Workspace workspace, Func<string, bool> which, CancellationToken cancellation) =>
        new Sweeper(LeftoversOf(workspace), new HookLedger(workspace)).RemoveAsync(which, cancellation);

    public Task StopContainersAsync(Workspace workspace, CancellationToken cancellation) =>
        LeftoversOf(workspace).StopAllAsync(cancellation);

    /// <summary>The folder of the agent server for containers, which is compiled unless it is in the cache.</summary>
    /// <param name="architecture">As engines name it: amd64 or arm64.</param>
    public Task<string> AgentServerAsync(string architecture, Action<string> report, CancellationToken cancellation) =>
        new PortableAgentServer(Installation.Find(), _configuration, report, cancellation).FolderAsync(architecture, report, cancellation);

    public void Dispose() => _engines.Dispose();

    private EngineLeftovers LeftoversOf(Workspace workspace) => new(workspace, _engines, new ContainerNames(workspace));
}
