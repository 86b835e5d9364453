using System.Collections.Concurrent;
using System.Text;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Calls;

/// <summary>Lets a client cancel its own calls, by <c>notifications/cancelled</c> or by ending its session.</summary>
internal sealed class CallCancellation : ICallStep
{
    private readonly ConcurrentDictionary<CancellationTokenSource, McpCall> _inFlight = new();

    public int BusySessions => _inFlight.Select(entry => entry.Value.Origin.Session).Distinct().Count();

    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation) =>
        call.Origin.Session is null ? next(call, cancellation) : TrackAsync(call, next, cancellation);

    /// <param name="requestId">The id as JSON, or null for every call of the session.</param>
    public void Cancel(CallOrigin origin, string? requestId)
    {
        foreach (var (source, call) in _inFlight)
        {
            if (call.Origin.Key == origin.Key && (requestId is null || requestId == Encoding.UTF8.GetString(call.Request.Id)))
            {
                _ = source.CancelAsync();
            }
        }
    }

    private async ValueTask<RpcMessage> TrackAsync(McpCall call, CallHandler next, CancellationToken cancellation)
    {
        // Never disposed, because Cancel may still reach it. With no timer and no link it holds nothing.
        var source = new CancellationTokenSource();
        using var link = cancellation.UnsafeRegister(static state => ((CancellationTokenSource)state!).Cancel(), source);
        _inFlight[source] = call;
        try
        {
            return await next(call, source.Token);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw new GatewayException(Failure.Cancelled, "The request was cancelled.");
        }
        finally
        {
            _inFlight.TryRemove(source, out _);
        }
    }
}
