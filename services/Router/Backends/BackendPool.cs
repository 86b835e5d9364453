using System.Collections.Concurrent;
using Ploinky.Core.Names;
using Ploinky.Core.Workloads;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;
using Ploinky.Router.Virtual;

namespace Ploinky.Router.Backends;

/// <summary>A <see cref="Backend"/> for each workload, and the loop that keeps them in step with the route table.</summary>
internal sealed class BackendPool(BackendServices services) : BackgroundService
{
    /// <summary>How long a call waits for a workload that is about to be ready.</summary>
    public static readonly TimeSpan StartPatience = TimeSpan.FromSeconds(15);

    private const int LongestTypo = 100;

    private static readonly TimeSpan Tick = TimeSpan.FromSeconds(1);

    private readonly ConcurrentDictionary<string, Backend> _backends = new();
    private long _listVersion;

    /// <summary>Rises whenever any workload's <see cref="Backend.ListVersion"/> does.</summary>
    public long ListVersion => Volatile.Read(ref _listVersion);

    /// <summary>A start that has something to report, such as a pull, is a long one, and the caller is told so at once.</summary>
    public static bool IsNearlyReady(WorkloadRoute? route) => route is { State: WorkloadState.Starting, Message: null };

    public static GatewayException NotRunning(WorkloadRoute route) =>
        new(Failure.Unavailable, $"The workload '{route.Name}' is {route.State switch
        {
            WorkloadState.Error => "down",
            var state => state.ToString().ToLowerInvariant(),
        }}{(route.Message is null ? "." : $": {route.Message}")}");

    /// <summary>The route of a workload that is running, or that a call would wake.</summary>
    /// <exception cref="GatewayException">The workload is unknown or down.</exception>
    public async ValueTask<WorkloadRoute> RouteAsync(string name, CancellationToken cancellation) =>
        (await services.Directory.WhenAsync(table => !IsNearlyReady(table.Find(name)), StartPatience, cancellation)).Find(name) switch
        {
            null => throw Unknown(name),
            { State: WorkloadState.Running or WorkloadState.Idle } usable => usable,
            var other => throw NotRunning(other),
        };

    /// <exception cref="GatewayException">The workload is unknown.</exception>
    public async ValueTask<Backend> GetAsync(string name, CancellationToken cancellation) =>
        Get((await services.Directory.WhenAsync(_ => true, StartPatience, cancellation)).Find(name) ?? throw Unknown(name));

    public Backend Get(WorkloadRoute route) => _backends.GetOrAdd(route.Name, static (name, pool) => pool.Create(name), this);

    public Backend? Find(string name) => _backends.GetValueOrDefault(name);

    public ValueTask<RpcMessage> SendAsync(McpCall call, CancellationToken cancellation) =>
        _backends.TryGetValue(call.Workload, out var backend)
        ? backend.SendAsync(call.Request, call.Origin, cancellation)
        : SendFirstAsync(call, cancellation);

    /// <summary>Null for any other kind of workload.</summary>
    public VirtualEndpoint? FindVirtual(string name) =>
        services.Directory.Current.Find(name) is { } route ? Get(route).AsVirtual(route) : null;

    /// <summary>For a name that is not in the route table.</summary>
    public GatewayException Unknown(string name) => services.Directory.IsLoaded
        ? new(Failure.UnknownWorkload, $"No workload is named '{name}'.{Hint(name)}")
        : new(Failure.Unavailable, "The Router has not heard from the Workloads service yet.");

    public void NoteListChange() => Interlocked.Increment(ref _listVersion);

    /// <summary>A server that is shared hears no client's notifications, since it could not tell whose they are.</summary>
    public void TellOwnCopies(ClientKey client, RpcMessage notification)
    {
        foreach (var (_, backend) in _backends)
        {
            backend.FindOwnCopy(client)?.Tell(notification);
        }
    }

    public void ReleaseCopies(ClientKey client)
    {
        foreach (var (_, backend) in _backends)
        {
            backend.ReleaseCopy(client);
        }
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        foreach (var (_, backend) in _backends)
        {
            backend.Dispose();
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        HashSet<string> serving = [];
        for (RouteTable? seen = null; ;)
        {
            var table = await services.Directory.WhenAsync(latest => !ReferenceEquals(latest, seen), Tick, stoppingToken);
            if (!ReferenceEquals(table, seen))
            {
                Compare(seen = table, serving);
            }

            var followed = services.Audience.Followed();
            foreach (var route in table.Routes)
            {
                var isFollowed = followed.Contains(null) || table.Over(route.Name).Append(route).Any(one => followed.Contains(one.Name));
                Get(route).Tend(route, isFollowed);
            }

            services.Audience.Sweep(table);
        }
    }

    private Backend Create(string name) => new(name, this, services);

    private string Hint(string name) =>
        name.Length > LongestTypo ? "" : NearNames.Hint(name, services.Directory.Current.Routes.Select(route => route.Name));

    private async ValueTask<RpcMessage> SendFirstAsync(McpCall call, CancellationToken cancellation) =>
        await (await GetAsync(call.Workload, cancellation)).SendAsync(call.Request, call.Origin, cancellation);

    /// <summary>Tells clients of the workloads that have come or gone. One that is on its way counts as it last did.</summary>
    private void Compare(RouteTable table, HashSet<string> serving)
    {
        foreach (var route in table.Routes.Where(route => route.State is not (WorkloadState.Starting or WorkloadState.Stopping)))
        {
            if (route.State is WorkloadState.Running or WorkloadState.Idle ? serving.Add(route.Name) : serving.Remove(route.Name))
            {
                Get(route).AnnounceLists();
            }
        }

        foreach (var (name, backend) in _backends.Where(entry => services.Directory.Current.Find(entry.Key) is null))
        {
            _backends.TryRemove(name, out _);
            backend.Dispose();
            if (serving.Remove(name))
            {
                backend.AnnounceLists();
            }
        }
    }
}
