using System.Collections.Concurrent;
using Ploinky.Core.Configuration;
using Ploinky.Core.Network;
using Ploinky.Core.Servers;
using Ploinky.Core.Workloads;
using Ploinky.ServiceDefaults;
using Ploinky.ServiceDefaults.Replicas;
using Ploinky.Workloads.HostProcesses;
using Ploinky.Workloads.Lifecycle;

namespace Ploinky.Workloads.Stdio;

/// <summary>Runs MCP servers that speak on standard input and output, and offers those to the Router as a pipe.</summary>
internal sealed class StdioRuntime(IIsolatingRuntime containers, Roster roster, IConfiguration configuration, TimeProvider time) : IRuntime
{
    private readonly ConcurrentDictionary<string, StdioServer> _running = new();

    public static string PipePath(string name) => $"/internal/workloads/{name}/stdio";

    private Uri OwnAddress => new(configuration[$"services:{Services.Workloads}:http:0"] ?? configuration["urls"]!.Split(';')[0]);

    public StdioServer? Find(string name) => _running.GetValueOrDefault(name);

    public Task<IInstance> StartAsync(StartRequest request, CancellationToken cancellation) => IsOnHost(request)
        ? ServeAsync(request, () => Task.FromResult<IStdioCopy>(StartProcess(request)), container: null)
        : containers.StartStdioAsync(request, (startCopy, container) => ServeAsync(request, startCopy, container), cancellation);

    private async Task<IInstance> ServeAsync(StartRequest request, Func<Task<IStdioCopy>> startCopy, string? container)
    {
        var spec = request.Spec;
        var onHost = IsOnHost(request);
        var isShared = spec.Server!.Route.Sharing == StdioSharing.Shared;
        var server = new StdioServer(startCopy, isShared, request.Log)
        {
            Shared = isShared && roster.IsKept ? new(configuration.Read(Limit.Message), time) : null,
            Isolation = onHost ? Isolation.None : Isolation.Container,
            Url = new(OwnAddress, PipePath(spec.Name)),
            Container = container,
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
