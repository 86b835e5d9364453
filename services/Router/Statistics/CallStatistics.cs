using System.Collections.Concurrent;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Statistics;

/// <summary>Counts the calls that are sent to each workload, in this Router's memory. A task counts when it runs.</summary>
internal sealed class CallStatistics(WorkloadDirectory directory, TimeProvider time) : ICallStep
{
    private readonly ConcurrentDictionary<string, Timeline> _timelines = new();

    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation) =>
        call.Request.IsCall ? CountAsync(call, next, cancellation) : next(call, cancellation);

    /// <summary>The steps of each workload that exists, null where it had no calls. The other workloads are forgotten.</summary>
    public Dictionary<string, Tally?[]> Read(DateTimeOffset now, int range)
    {
        var table = directory.Current;
        _timelines.Keys.Where(name => table.Find(name) is null).ToList().ForEach(name => _timelines.TryRemove(name, out _));
        return _timelines.ToDictionary(
            pair => pair.Key, pair => Array.ConvertAll(pair.Value.Read(now, range), step => step.Calls == 0 ? null : step));
    }

    private async ValueTask<RpcMessage> CountAsync(McpCall call, CallHandler next, CancellationToken cancellation)
    {
        var started = time.GetTimestamp();
        try
        {
            var reply = await next(call, cancellation);
            Count(call, started, reply.IsFailure);
            return reply;
        }
        catch (GatewayException e) when (e.Failure != Failure.Cancelled)
        {
            Count(call, started, failed: true);
            throw;
        }
    }

    private void Count(McpCall call, long started, bool failed)
    {
        // A name that a caller made up must not take memory.
        if (_timelines.TryGetValue(call.Workload, out var timeline) || directory.Current.Find(call.Workload) is not null)
        {
            (timeline ?? _timelines.GetOrAdd(call.Workload, _ => new())).Add(time.GetUtcNow(), time.GetElapsedTime(started), failed);
        }
    }
}
