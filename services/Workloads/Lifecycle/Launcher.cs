using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Servers;
using Ploinky.Core.Workloads;
using Ploinky.ServiceDefaults;
using Ploinky.Workloads.Containers;
using Ploinky.Workloads.HostProcesses;
using Ploinky.Workloads.Stdio;

namespace Ploinky.Workloads.Lifecycle;

/// <summary>Chooses the runtime. Only the user, or the agent being one of Ploinky's own, puts an agent outside a container.</summary>
internal sealed class Launcher(IIsolatingRuntime containers, ProcessRuntime processes, StdioRuntime stdio, IConfiguration configuration)
    : IRuntime
{
    private const string OtherWayOut = "Or set PLOINKY_RUNTIME=process to run agents on this machine, not isolated.";

    private readonly RuntimeChoice _choice = RuntimeSetting.Read(configuration.Get);

    public Task<IInstance> StartAsync(StartRequest request, CancellationToken cancellation) => request.Spec.Server switch
    {
        null when request.Spec.Remote is { } agent => Task.FromResult<IInstance>(new RemoteInstance(agent.Url)),
        null => OnAgentsRuntimeAsync(
            request, () => containers.StartAsync(request, cancellation), () => processes.StartAsync(request, cancellation)),
        { Source: { Kind: SourceKind.Remote, Value: var url } } => Task.FromResult<IInstance>(new RemoteInstance(new(url))),
        { Route.Transport: McpTransport.Stdio } => stdio.StartAsync(request, cancellation),
        { Source.Kind: SourceKind.Cmd } => processes.StartAsync(request, cancellation),
        _ => containers.StartAsync(request, cancellation),
    };

    /// <summary>Runs an agent's <c>update</c> hook where it is installed. The result is used from its next start.</summary>
    public Task UpdateAsync(StartRequest request, CancellationToken cancellation) => request.Spec.Remote is not null
        ? throw new PloinkyException("Here an agent is updated by building its image again.")
        : OnAgentsRuntimeAsync(
            request, () => containers.UpdateAsync(request, cancellation), () => processes.UpdateAsync(request, cancellation));

    private async Task<T> OnAgentsRuntimeAsync<T>(StartRequest request, Func<Task<T>> inContainer, Func<Task<T>> onHost)
    {
        if (_choice == RuntimeChoice.Process)
        {
            return await onHost();
        }

        try
        {
            return await inContainer();
        }
        catch (PloinkyException e)
            when (e is EngineDownException or ImageMissingException && _choice == RuntimeChoice.Auto && request.Spec.IsBundled)
        {
            request.Log.Note($"Running as a host process, not isolated. {e.Message}");
            request.Report(null);
            return await onHost();
        }
        catch (EngineDownException e)
        {
            throw new TransientException($"{e.Message} {OtherWayOut}", e);
        }
        catch (ImageMissingException e)
        {
            throw new PloinkyException($"{e.Message} {OtherWayOut}", e);
        }
    }
}
