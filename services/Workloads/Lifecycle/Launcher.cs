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
internal sealed class Launcher(ContainerRuntime containers, ProcessRuntime processes, StdioRuntime stdio, IConfiguration configuration)
    : IRuntime
{
    private const string OtherWayOut = "Or set PLOINKY_RUNTIME=process to run agents on this machine, not isolated.";

    private readonly RuntimeChoice _choice = RuntimeSetting.Read(configuration.Get);

    public Task<IInstance> StartAsync(StartRequest request, CancellationToken cancellation) => request.Spec.Server switch
    {
        null => StartAgentAsync(request, cancellation),
        { Source: { Kind: SourceKind.Remote, Value: var url } } => Task.FromResult<IInstance>(new RemoteInstance(new(url))),
        { Route.Transport: McpTransport.Stdio } => stdio.StartAsync(request, cancellation),
        { Source.Kind: SourceKind.Cmd } => processes.StartAsync(request, cancellation),
        _ => containers.StartAsync(request, cancellation),
    };

    private async Task<IInstance> StartAgentAsync(StartRequest request, CancellationToken cancellation)
    {
        if (_choice == RuntimeChoice.Process)
        {
            return await processes.StartAsync(request, cancellation);
        }

        try
        {
            return await containers.StartAsync(request, cancellation);
        }
        catch (PloinkyException e)
            when (e is EngineDownException or ImageMissingException && _choice == RuntimeChoice.Auto && request.Spec.IsBundled)
        {
            request.Log.Note($"Running as a host process, not isolated. {e.Message}");
            request.Report(null);
            return await processes.StartAsync(request, cancellation);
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

    /// <summary>Removes what is left of workloads that are no longer enabled.</summary>
    public Task RemoveLeftoversAsync(Func<string, bool> isEnabled, CancellationToken cancellation) =>
        _choice == RuntimeChoice.Process ? Task.CompletedTask : containers.RemoveLeftoversAsync(isEnabled, cancellation);
}
