using System.Collections.Concurrent;
using Ploinky.Core.Configuration;
using Ploinky.Core.Network;
using Ploinky.Core.Servers;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;
using Ploinky.ServiceDefaults;
using Ploinky.ServiceDefaults.Replicas;
using Ploinky.Workloads.Containers;
using Ploinky.Workloads.HostProcesses;
using Ploinky.Workloads.Lifecycle;
using Ploinky.Workloads.Pods;

namespace Ploinky.Workloads.Stdio;

/// <summary>Runs MCP servers that speak on standard input and output, and offers those to the Router as a pipe.</summary>
internal sealed class StdioRuntime(
    Workspace workspace, ContainerRuntime containers, ClusterChoice cluster, Roster roster, IConfiguration configuration, TimeProvider time)
    : IRuntime
{
    private readonly ConcurrentDictionary<string, StdioServer> _running = new();

    public static string PipePath(string name) => $"/internal/workloads/{name}/stdio";

    private Uri OwnAddress => new(configuration[$"services:{Services.Workloads}:http:0"] ?? configuration["urls"]!.Split(';')[0]);

    public StdioServer? Find(string name) => _running.GetValueOrDefault(name);

    public Task<IInstance> StartAsync(StartRequest request, CancellationToken cancellation) => IsOnHost(request)
        ? ServeAsync(request, () => Task.FromResult<IStdioCopy>(StartProcess(request)))
        : cluster.Runtime is { } pods ? ServeAsync(request, () => pods.StartCopyAsync(request, cancellation))
        : containers.StartStdioAsync(request, startCopy => ServeAsync(request, startCopy), cancellation);

    private async Task<IInstance> ServeAsync(StartRequest request, Func<Task<IStdioCopy>> startCopy)
    {
        var spec = request.Spec;
        var onHost = IsOnHost(request);
        var isShared = spec.Server!.Route.Sharing == StdioSharing.Shared;
        var server = new StdioServer(startCopy, isShared, request.Log)
        {
            Shared = isShared && roster.IsKept ? new(configuration.Read(Limit.Message), time) : null,
            Isolation = onHost ? Isolation.None : Isolation.Container,
            Url = new(OwnAddress, PipePath(spec.Name)),
            Container = onHost || cluster.Runtime is not null ? null : workspace.ContainerName(spec.Name),
        };
        await server.StartAsync();
        _running[spec.Name] = server;
        _ = server.Ended.ContinueWith(_ => _running.TryRemove(new(spec.Name, server)), TaskScheduler.Default);
        return server;
    }

    private static bool IsOnHost(StartRequest request) => request.Spec.Server!.Source.Kind == SourceKind.Cmd;

    private static HostProcess StartProcess(StartRequest request)
    {
        var spec = request.Spec;
        var start = HostProcess.Prepare(spec.Entrypoint![0], spec.Start!, spec.WorkingDirectory, spec.Environment);
        return new HostProcess(start, request.Log, grace: TimeSpan.FromSeconds(2));
    }
}
