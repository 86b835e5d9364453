using Ploinky.Core.Workloads;
using Ploinky.Router.Aggregation;
using Ploinky.Router.Bridge;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Backends;

/// <summary>
/// One place for a connection to a server: a process of a stdio server, or a session of an HTTP one. It connects on first use, and
/// again when the connection is lost or the workload has restarted.
/// </summary>
internal sealed class Copy : IDisposable
{
    private static readonly TimeSpan PauseBetweenAttempts = TimeSpan.FromSeconds(5);

    private readonly Lock _gate = new();
    private readonly Backend _backend;
    private readonly BackendServices _services;
    private readonly CallOrigin? _owner;
    private volatile Connection? _connection;
    private (Task<Connection> Task, string? Instance, long Started)? _attempt;
    private bool _isDisposed;
    private int _busy;

    /// <param name="owner">The client that has this copy to itself, if one has.</param>
    public Copy(Backend backend, BackendServices services, CallOrigin? owner)
    {
        (_backend, _services, Owner) = (backend, services, owner?.Key);
        _owner = owner?.Session is null ? null : services.Audience.BetweenCalls(owner);
        Subscriptions = new(() => _connection, services.Time);
        LastUsed = services.Time.GetTimestamp();
    }

    public ClientKey? Owner { get; }

    public Subscriptions Subscriptions { get; }

    /// <summary>The number of requests that are using it.</summary>
    public int Busy => Volatile.Read(ref _busy);

    public long LastUsed { get; private set; }

    /// <summary>Whether giving it up would lose nothing.</summary>
    public bool IsVacant => Busy == 0 && Subscriptions.IsEmpty && _connection?.IsClosed != false && _attempt?.Task.IsCompleted != false;

    public Copy Take()
    {
        Interlocked.Increment(ref _busy);
        return this;
    }

    public void Release()
    {
        LastUsed = _services.Time.GetTimestamp();
        Interlocked.Decrement(ref _busy);
    }

    public Connection? ConnectionTo(WorkloadRoute route) =>
        _connection is { IsClosed: false } connection && connection.Instance == route.Instance ? connection : null;

    /// <summary>Callers that arrive meanwhile share the attempt, and none of them can cancel it.</summary>
    public Task<Connection> ConnectAsync(WorkloadRoute route)
    {
        lock (_gate)
        {
            // The caller's route may be older than the connection, which must then not be given up for it.
            route = _services.Directory.Current.Find(route.Name) is { State: WorkloadState.Running } latest ? latest : route;
            if (ConnectionTo(route) is { } connection)
            {
                return Task.FromResult(connection);
            }

            if (_attempt is not { Task.IsCompleted: false } || _attempt.Value.Instance != route.Instance)
            {
                _connection?.Dispose();

                // The connection outlives the request, and must not keep its trace alive.
                using var detached = ExecutionContext.SuppressFlow();
                _attempt = (Task.Run(() => OpenAsync(route)), route.Instance, _services.Time.GetTimestamp());
            }

            return _attempt.Value.Task;
        }
    }

    /// <summary>Drops a connection to a run that is over and, for those who wait to hear from the server, opens a new one.</summary>
    public void Tend(WorkloadRoute route, bool isAwake, bool isFollowed)
    {
        lock (_gate)
        {
            if (_connection is { } connection && connection.Instance != _services.Directory.Current.Find(route.Name)?.Instance)
            {
                connection.Dispose();
            }

            var isTooSoon = _attempt is var (_, instance, started)
                && instance == route.Instance && _services.Time.GetElapsedTime(started) < PauseBetweenAttempts;
            if (isAwake && (isFollowed || !Subscriptions.IsEmpty) && !isTooSoon)
            {
                _ = ConnectAsync(route);
            }
        }
    }

    public void Tell(RpcMessage notification) => _connection?.Tell(notification);

    public void Dispose()
    {
        lock (_gate)
        {
            _isDisposed = true;
            _connection?.Dispose();
        }
    }

    private async Task<Connection> OpenAsync(WorkloadRoute route)
    {
        var connection = await _backend.Connector.OpenAsync(route, _owner, Announce);
        bool isReplacement;
        lock (_gate)
        {
            if (_isDisposed || _attempt!.Value.Instance != route.Instance)
            {
                connection.Dispose();
                throw new GatewayException(Failure.Unavailable, $"The workload '{route.Name}' was restarted.")
                {
                    NeedsNewConnection = true,
                };
            }

            (isReplacement, _connection) = (_connection is not null, connection);
        }

        _ = Subscriptions.RestoreAsync();
        _backend.Connected(connection, isReplacement, Owner);
        return connection;
    }

    private void Announce(RpcMessage notification)
    {
        if (ListKind.CapabilityChangedBy(notification) is { } capability)
        {
            _backend.ListChanged(capability, notification, Owner);
        }
        else
        {
            Subscriptions.Deliver(notification);
        }
    }
}
