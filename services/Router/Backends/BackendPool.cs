using System.Collections.Concurrent;
using Ploinky.Core.Workloads;
using Ploinky.Router.Proxy;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Backends;

/// <summary>The Router's connection to each running workload, made on first use and kept until the workload starts again.</summary>
internal sealed class BackendPool(WorkloadDirectory directory, Upstream upstream, MessageLimits limits)
{
    /// <summary>How long a call waits for a workload that is about to be ready.</summary>
    public static readonly TimeSpan StartPatience = TimeSpan.FromSeconds(15);

    private readonly ConcurrentDictionary<string, HttpBackend> _backends = new();

    /// <summary>A start that has something to report, such as a pull, is a long one, and the caller is told so at once.</summary>
    public static bool IsNearlyReady(WorkloadRoute? route) => route is { State: WorkloadState.Starting, Message: null };

    public static GatewayException NotRunning(WorkloadRoute route) =>
        new(Failure.Unavailable, $"The workload '{route.Name}' is {route.State switch
        {
            WorkloadState.Error => "down",
            var state => state.ToString().ToLowerInvariant(),
        }}{(route.Message is null ? "." : $": {route.Message}")}");

    /// <exception cref="GatewayException">The workload is unknown or not running.</exception>
    public async ValueTask<WorkloadRoute> RouteAsync(string name, CancellationToken cancellation)
    {
        var route = directory.Current.Find(name);
        return (route is { State: WorkloadState.Running } ? route : await AwaitStartAsync(name, cancellation)) switch
        {
            null when !directory.IsLoaded =>
                throw new GatewayException(Failure.Unavailable, "The Router has not heard from the Workloads service yet."),
            null => throw new GatewayException(Failure.UnknownWorkload, $"No workload is named '{name}'."),
            { State: WorkloadState.Running } running => running,
            var other => throw NotRunning(other),
        };
    }

    public async ValueTask<HttpBackend> GetAsync(string name, CancellationToken cancellation) => Get(await RouteAsync(name, cancellation));

    public HttpBackend Get(WorkloadRoute route) =>
        _backends.TryGetValue(route.Name, out var backend) && backend.Instance == route.Instance ? backend : Replace(route);

    private async Task<WorkloadRoute?> AwaitStartAsync(string name, CancellationToken cancellation) =>
        (await directory.WhenAsync(table => !IsNearlyReady(table.Find(name)), StartPatience, cancellation)).Find(name);

    private HttpBackend Replace(WorkloadRoute route)
    {
        foreach (var removed in _backends.Keys.Where(name => directory.Current.Find(name) is null))
        {
            _backends.TryRemove(removed, out _);
        }

        var created = new HttpBackend(route, upstream.Client, limits);
        return _backends.AddOrUpdate(route.Name, created, (_, existing) => existing.Instance == route.Instance ? existing : created);
    }
}
