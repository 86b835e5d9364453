using System.Globalization;
using Ploinky.Policies;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Policy;

/// <summary>How much longer a caller's allowance now takes to be whole again.</summary>
internal sealed record Spending(string Limit, string Caller, TimeSpan Cost);

/// <summary>
/// A caller may spend a limit's calls at once, and gets them back evenly over its period. A task counts when it is submitted.
/// </summary>
internal sealed class RateLimits(TimeProvider time) : ICallStep
{
    private static readonly TimeSpan SweepInterval = TimeSpan.FromMinutes(1);

    private readonly Lock _gate = new();
    private readonly long _started = time.GetTimestamp();

    /// <summary>When each caller will have the whole allowance again.</summary>
    private readonly Dictionary<(string Limit, string Caller), TimeSpan> _restoredAt = [];
    private TimeSpan _sweptAt;

    /// <summary>What the other Routers have not been told yet. Null while nobody asks for it.</summary>
    private Dictionary<(string Limit, string Caller), TimeSpan>? _untold;

    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation)
    {
        if (call.Rules.RateLimits.Count > 0 && call.Origin.TaskId is null && (call.Request.IsCall || call.Origin.Proxied is not null))
        {
            Spend(call.Origin.Caller.Name, call.Rules, call.Tool);
        }

        return next(call, cancellation);
    }

    /// <param name="tool">Null for any other call.</param>
    /// <exception cref="GatewayException">The caller has no call left.</exception>
    public void Spend(string caller, Rules rules, string? tool) => Spend(caller, [.. rules.RateLimits.Where(limit =>
        (limit.Callers.Count == 0 || limit.Callers.Contains("*") || limit.Callers.Contains(caller))
        && (limit.Tools.Count == 0 || (tool is not null && rules.IsAmong(tool, limit.Tools))))]);

    /// <summary>What was spent here since the last time.</summary>
    public List<Spending> TakeSpending()
    {
        lock (_gate)
        {
            (var spent, _untold) = (_untold ?? [], []);
            return [.. spent.Select(entry => new Spending(entry.Key.Limit, entry.Key.Caller, entry.Value))];
        }
    }

    /// <summary>Counts what was spent at another Router. A caller who spent the same allowance at two has to wait for both.</summary>
    public void Charge(List<Spending> spent)
    {
        lock (_gate)
        {
            var now = time.GetElapsedTime(_started);
            foreach (var (limit, caller, cost) in spent)
            {
                _restoredAt[(limit, caller)] = (_restoredAt.GetValueOrDefault((limit, caller)) is var at && at > now ? at : now) + cost;
            }
        }
    }

    public void ForgetIdleCallers()
    {
        if (time.GetElapsedTime(_started) is var now && now - _sweptAt > SweepInterval)
        {
            lock (_gate)
            {
                _restoredAt.Where(entry => entry.Value <= now).ToList().ForEach(entry => _restoredAt.Remove(entry.Key));
            }

            _sweptAt = now;
        }
    }

    private static (string, string) KeyOf(RateLimit limit, string caller) => (limit.Id, limit.IsShared ? "" : caller);

    private static GatewayException Exceeded(RateLimit limit, TimeSpan wait)
    {
        var seconds = (long)Math.Ceiling(wait.TotalSeconds);
        var message = string.Create(
            CultureInfo.InvariantCulture,
            $"The policy's rate limit is {limit.Calls} calls in {limit.Period.TotalSeconds} s. Call again in {seconds} s.");
        return new(Failure.RateLimited, message) { Details = JsonBytes.Object((GatewayException.RetryAfter, JsonBytes.Of(seconds))) };
    }

    /// <summary>A call that one limit refuses costs nothing of the others.</summary>
    private void Spend(string caller, List<RateLimit> limits)
    {
        lock (_gate)
        {
            var now = time.GetElapsedTime(_started);
            var after = limits.ConvertAll(limit => TimeSpan.FromTicks(
                Math.Max(now.Ticks, _restoredAt.GetValueOrDefault(KeyOf(limit, caller)).Ticks) + (limit.Period.Ticks / limit.Calls)));
            foreach (var (limit, restoredAt) in limits.Zip(after))
            {
                if (restoredAt - now > limit.Period)
                {
                    throw Exceeded(limit, restoredAt - now - limit.Period);
                }
            }

            foreach (var (limit, restoredAt) in limits.Zip(after))
            {
                _restoredAt[KeyOf(limit, caller)] = restoredAt;
                _untold?[KeyOf(limit, caller)] = _untold.GetValueOrDefault(KeyOf(limit, caller)) + (limit.Period / limit.Calls);
            }
        }
    }
}
