using Ploinky.Core.Workloads;
using Ploinky.Router.Aggregation;
using Ploinky.Router.Bridge;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;
using Ploinky.Router.Virtual;

namespace Ploinky.Router.Backends;

/// <summary>One workload as the Router uses it, through all its restarts and sleeps.</summary>
internal sealed class Backend(string name, BackendPool pool, BackendServices services) : IDisposable
{
    /// <summary>Stands for the greeting, which the connection already has.</summary>
    private static readonly RpcMessage Hello = RpcMessage.RequestWith("initialize", default);

    private readonly Lock _gate = new();
    private readonly Sleeper _sleeper = new(name, services);
    private volatile Copies? _copies;
    private volatile Connection? _latest;
    private volatile VirtualEndpoint? _virtual;
    private string? _announced;
    private Task _fallingAsleep = Task.CompletedTask;
    private bool _wasMissed;
    private long _listVersion;

    public string Name => name;

    public Connector Connector { get; } = new(services);

    /// <summary>Rises whenever a list may have changed.</summary>
    public long ListVersion => Volatile.Read(ref _listVersion);

    /// <summary>Calls that wait for the workload to start are not among them.</summary>
    public bool HasCallsInFlight => _copies?.AreBusy == true;

    public bool IsAsleep(WorkloadRoute route) => _sleeper.IsAsleep(route);

    /// <summary>Null unless the route is a virtual server's.</summary>
    public VirtualEndpoint? AsVirtual(WorkloadRoute route) => route.Virtual is null ? null
        : _virtual is { } known && known.Instance == route.Instance ? known
        : _virtual = services.OpenVirtual(route);

    /// <summary>The server's capabilities, <c>serverInfo</c> and instructions.</summary>
    public async ValueTask<JsonBytes> DescribeAsync(CancellationToken cancellation) =>
        (await SendAsync(Hello, CallOrigin.Router, cancellation)).Result;

    public async Task<OrderedDictionary<string, JsonBytes>> ListAsync(ListKind kind, CancellationToken cancellation) =>
        (await DescribeAsync(cancellation))["capabilities"][kind.Capability].IsMissing
            ? []
            : await ListPages.ReadAsync(name, kind, request => SendAsync(request, CallOrigin.Router, cancellation));

    /// <exception cref="GatewayException">There was no reply.</exception>
    public async ValueTask<RpcMessage> SendAsync(RpcMessage request, CallOrigin origin, CancellationToken cancellation)
    {
        Copy? copy = null;
        _sleeper.Enter();
        try
        {
            var route = services.Directory.Current.Find(name);
            if (_sleeper.IsAsleep(route))
            {
                if (_sleeper.Recall(request) is { } remembered)
                {
                    return remembered;
                }

                await _sleeper.WakeAsync(cancellation);
                route = null;
            }

            route = route is { State: WorkloadState.Running } ? route : await pool.RouteAsync(name, cancellation);
            if (AsVirtual(route) is { } server)
            {
                return await server.AnswerAsync(request, origin, cancellation);
            }

            if (route.Mcp?.Sharing == StdioSharing.PerClient && AnswerWithoutCopy(route, request, origin) is { } answer)
            {
                return answer;
            }

            copy = CopiesFor(route).Take(origin);
            try
            {
                return await SendAsync(copy, route, request, origin, cancellation);
            }
            catch (GatewayException e) when (e.NeedsNewConnection)
            {
                return await SendAsync(copy, await AfterLossAsync(route, cancellation), request, origin, cancellation);
            }
        }
        finally
        {
            copy?.Release();
            _sleeper.Leave(
                wasCall: request.IsCall || !(request.Method is "initialize" or "ping" || ListKind.Of(request.Method) is not null));
        }
    }

    /// <summary>For another Router that finds the workload idle.</summary>
    public bool AgreeToSleep(Dictionary<string, RpcMessage> answers) => _copies?.HasSubscriptions != true && _sleeper.Agree(answers);

    public Copy? FindOwnCopy(ClientKey client) => _copies?.FindOwn(client);

    public void ReleaseCopy(ClientKey client) => _copies?.Release(client);

    /// <summary>Notes that a merged list went out without this workload, so that clients are told when it does answer.</summary>
    public void MarkMissed() => _wasMissed = true;

    public void Connected(Connection connection, bool isReplacement, ClientKey? owner)
    {
        _latest = connection;
        if (isReplacement || (owner is null && Interlocked.Exchange(ref _wasMissed, false)))
        {
            AnnounceLists(owner);
        }
    }

    public void AnnounceLists(ClientKey? only = null)
    {
        foreach (var capability in ListKind.Capabilities)
        {
            ListChanged(capability, ListKind.ChangeOf(capability), only);
        }
    }

    public void ListChanged(string capability, RpcMessage notification, ClientKey? only)
    {
        if (only is null)
        {
            Interlocked.Increment(ref _listVersion);
            pool.NoteListChange();
        }

        var table = services.Directory.Current;
        services.Audience.ListChanged(name, capability, notification, only, isMerged: table.Find(name)?.Kind != WorkloadKind.Virtual);
        foreach (var over in table.Over(name))
        {
            pool.Get(over).ListChanged(capability, notification, only);
        }
    }

    /// <summary>Called about once a second, by one loop.</summary>
    /// <param name="isFollowed">Whether a client waits to hear of changes in its lists.</param>
    public void Tend(WorkloadRoute route, bool isFollowed)
    {
        // A virtual server has no connection that could tell of a new definition or new members.
        if (route.Kind == WorkloadKind.Virtual && Interlocked.Exchange(ref _announced, route.Instance) != route.Instance)
        {
            AnnounceLists();
        }

        var isAwake = route is { State: WorkloadState.Running, Virtual: null } && !_sleeper.IsAsleep(route);
        (isAwake && isFollowed ? CopiesFor(route) : _copies)?.Tend(route, isAwake, isFollowed);
        if (_fallingAsleep.IsCompleted && _sleeper.IsDue() && _copies?.HasSubscriptions != true)
        {
            _fallingAsleep = FallAsleepAsync(route);
        }
    }

    public void Dispose() => _copies?.Dispose();

    private static ValueTask<RpcMessage> SendAsync(
        Copy copy, WorkloadRoute route, RpcMessage request, CallOrigin origin, CancellationToken cancellation) =>
        copy.ConnectionTo(route) is { } connection
            ? SendAsync(copy, connection, request, origin, cancellation)
            : ConnectAndSendAsync(copy, route, request, origin, cancellation);

    private static async ValueTask<RpcMessage> ConnectAndSendAsync(
        Copy copy, WorkloadRoute route, RpcMessage request, CallOrigin origin, CancellationToken cancellation) =>
        await SendAsync(copy, await copy.ConnectAsync(route).WaitAsync(cancellation), request, origin, cancellation);

    private static ValueTask<RpcMessage> SendAsync(
        Copy copy, Connection connection, RpcMessage request, CallOrigin origin, CancellationToken cancellation) => request.Method switch
        {
            "initialize" => new(connection.Greeting),
            "resources/subscribe" => origin.Subscriber is { } subscriber
                ? new(copy.Subscriptions.AddAsync(connection, request.Name!, subscriber, cancellation))
                : throw new GatewayException(Failure.InvalidParams, "resources/subscribe needs a session. Send initialize first."),
            _ => connection.SendAsync(request, origin, cancellation),
        };

    /// <summary>A greeting or a ping is not worth starting a copy for.</summary>
    private RpcMessage? AnswerWithoutCopy(WorkloadRoute route, RpcMessage request, CallOrigin origin) => request.Method switch
    {
        "initialize" when _latest is { } latest && latest.Instance == route.Instance => latest.Greeting,
        "ping" when FindOwnCopy(origin.Key) is null => RpcMessage.Done,
        _ => null,
    };

    /// <summary>A shared stdio server whose pipe has closed is dead, and is about to be started again.</summary>
    private async Task<WorkloadRoute> AfterLossAsync(WorkloadRoute route, CancellationToken cancellation)
    {
        if (route.Mcp is { Transport: McpTransport.Stdio, Sharing: StdioSharing.Shared })
        {
            await services.Directory.WhenAsync(
                table => table.Find(name) is not { State: WorkloadState.Unhealthy } and var next && next?.Instance != route.Instance,
                BackendPool.StartPatience,
                cancellation);
        }

        return await pool.RouteAsync(name, cancellation) is { State: WorkloadState.Running } running ? running : route;
    }

    private Copies CopiesFor(WorkloadRoute route)
    {
        if (_copies is { } copies && copies.Fit(route.Mcp))
        {
            return copies;
        }

        lock (_gate)
        {
            if (_copies?.Fit(route.Mcp) != true)
            {
                _copies?.Dispose();
                _copies = new(this, services, route.Mcp?.Sharing ?? StdioSharing.Shared, route.Mcp?.MaxCopies ?? 1);
            }

            return _copies;
        }
    }

    private async Task FallAsleepAsync(WorkloadRoute route)
    {
        using var deadline = new CancellationTokenSource(services.Limits.Connect.AsTime(), services.Time);
        Dictionary<string, RpcMessage> answers = [];
        try
        {
            answers[Hello.Method!] = RpcMessage.Success(await DescribeAsync(deadline.Token));
            foreach (var kind in ListKind.All)
            {
                var items = JsonBytes.Array((await ListAsync(kind, deadline.Token)).Values);
                answers[kind.Method] = RpcMessage.Success(JsonBytes.Object((kind.Member, items)));
            }
        }
        catch (Exception e) when (e is GatewayException or OperationCanceledException)
        {
            // It sleeps all the same, and is woken for what it did not tell.
        }

        await _sleeper.SleepAsync(route, answers).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
