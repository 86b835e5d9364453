using System.Diagnostics.CodeAnalysis;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;
using Ploinky.Router.Replicas;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Backends;

/// <summary>Scale to zero for one workload: has it stopped when it is idle, answers for it meanwhile, and wakes it for a call.</summary>
[SuppressMessage("Design", "CA1001", Justification = "A semaphore that is only awaited holds nothing to release.")]
internal sealed class Sleeper(string name, BackendServices services)
{
    // Held while an order is on its way, so that a wake cannot overtake the sleep before it.
    private readonly SemaphoreSlim _ordering = new(1);
    private Nap? _nap;
    private volatile Dictionary<string, RpcMessage>? _othersAnswers;
    private string? _instance;
    private long _lastCall;
    private int _busy;

    private WorkloadRoute? Route => services.Directory.Current.Find(name);

    /// <summary>True from the decision to stop it until its next run is ready, however the route table lags.</summary>
    public bool IsAsleep(WorkloadRoute? route) => route?.State switch
    {
        WorkloadState.Idle => true,
        WorkloadState.Running => Volatile.Read(ref _nap)?.Instance is { } stopped && stopped == route.Instance,
        WorkloadState.Starting or WorkloadState.Stopping => Volatile.Read(ref _nap) is not null,
        _ => false,
    };

    /// <summary>Between this and <see cref="Leave"/>, the workload is not put to sleep.</summary>
    public void Enter() => Interlocked.Increment(ref _busy);

    /// <param name="wasCall">Whether it was a use that keeps the workload awake afterwards.</param>
    public void Leave(bool wasCall)
    {
        if (wasCall)
        {
            Volatile.Write(ref _lastCall, services.Time.GetTimestamp());
        }

        Interlocked.Decrement(ref _busy);
    }

    /// <summary>What the server answered to this before it was stopped.</summary>
    public RpcMessage? Recall(RpcMessage request) =>
        request.Method == "ping" ? RpcMessage.Done
        : request.Params["cursor"].IsMissing ? (Volatile.Read(ref _nap)?.Answers ?? _othersAnswers)?.GetValueOrDefault(request.Method!)
        : null;

    /// <summary>Returns when the workload is no longer asleep, though it may have failed to start.</summary>
    /// <exception cref="GatewayException">That took too long.</exception>
    public async Task WakeAsync(CancellationToken cancellation)
    {
        await _ordering.WaitAsync(cancellation);
        try
        {
            if (Route is { State: not WorkloadState.Starting } route && IsAsleep(route))
            {
                Interlocked.CompareExchange(ref _nap, new(Instance: null, []), null);
                await OrderAsync(McpRoute.WakePath(name));
            }
        }
        finally
        {
            _ordering.Release();
        }

        var limit = services.Limits.Connect;
        if (IsAsleep((await services.Directory.WhenAsync(table => !IsAsleep(table.Find(name)), limit.AsTime(), cancellation)).Find(name)))
        {
            throw new GatewayException(Failure.Unavailable, limit.ExceededBy($"Waking '{name}'"));
        }
    }

    /// <summary>Whether it has been idle for long enough. Asked again and again, which also clears up after a sleep.</summary>
    public bool IsDue()
    {
        var (nap, route) = (Volatile.Read(ref _nap), Route);
        if (!IsAsleep(route))
        {
            Interlocked.CompareExchange(ref _nap, null, nap);
        }

        if (route?.Instance != _instance)
        {
            (_instance, _lastCall) = (route?.Instance, services.Time.GetTimestamp());
        }

        return route is { State: WorkloadState.Running } && !IsAsleep(route) && IsUnused(route);
    }

    /// <summary>Whether another Router may have it stopped. If so, this one gives the same answers meanwhile.</summary>
    public bool Agree(Dictionary<string, RpcMessage> answers)
    {
        _othersAnswers = answers;
        return Route is not { } route || IsUnused(route);
    }

    /// <param name="answers">The replies to give meanwhile, by method.</param>
    public async Task SleepAsync(WorkloadRoute route, Dictionary<string, RpcMessage> answers)
    {
        var wish = new MaySleep(name, answers.ToDictionary(answer => answer.Key, answer => answer.Value.Bytes.ToArray()));
        if ((await services.Siblings.AskAsync<bool>(wish)).Contains(false))
        {
            // The Router that uses it will ask in its turn. Two that asked at once must not do so again.
            await Task.Delay(route.Mcp!.IdleTimeout!.Value * (0.5 + (Random.Shared.NextDouble() / 2)), services.Time);
            return;
        }

        await _ordering.WaitAsync();
        var isOrdered = false;
        try
        {
            // Set before the check, so that a request either is seen here or sees this.
            Interlocked.Exchange(ref _nap, new(route.Instance, answers));
            if (IsUnused(route) && Route?.Instance == route.Instance)
            {
                await OrderAsync(McpRoute.SleepPath(name));
                isOrdered = true;
            }
        }
        finally
        {
            _nap = isOrdered ? _nap : null;
            _ordering.Release();
        }
    }

    private bool IsUnused(WorkloadRoute route) =>
        Volatile.Read(ref _busy) == 0 && services.Time.GetElapsedTime(Volatile.Read(ref _lastCall)) >= route.Mcp?.IdleTimeout;

    private async Task OrderAsync(string path)
    {
        using var deadline = new CancellationTokenSource(BackendPool.StartPatience, services.Time);
        try
        {
            using var response = await services.Peers[Services.Workloads].PostAsync(path, content: null, deadline.Token);
            response.EnsureSuccessStatusCode();
            services.Directory.Refresh();
        }
        catch (Exception e) when (e is HttpRequestException or OperationCanceledException)
        {
            throw new GatewayException(Failure.Unavailable, $"The workload '{name}' is idle, and the Workloads service does not answer.");
        }
    }

    /// <param name="Instance">The run that was stopped, if this Router stopped it.</param>
    private sealed record Nap(string? Instance, Dictionary<string, RpcMessage> Answers);
}
