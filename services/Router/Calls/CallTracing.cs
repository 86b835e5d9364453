using System.Diagnostics;
using System.Diagnostics.Metrics;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Calls;

/// <summary>
/// A span and a duration for each call, named as OpenTelemetry's conventions for MCP have it. Arguments are never recorded.
/// </summary>
internal sealed class CallTracing(IMeterFactory meters, WorkloadDirectory directory) : ICallStep
{
    private static readonly ActivitySource Source = new("Ploinky.Router");

    private readonly Histogram<double> _duration = meters.Create("Ploinky.Router").CreateHistogram<double>(
        "ploinky.call.duration",
        "s",
        "Calls to workloads",
        advice: new() { HistogramBucketBoundaries = [.001, .005, .01, .05, .1, .5, 1, 5, 30, 300] });

    public ValueTask<RpcMessage> InvokeAsync(McpCall call, CallHandler next, CancellationToken cancellation) =>
        Source.HasListeners() || _duration.Enabled ? ObserveAsync(call, next, cancellation) : next(Traced(call, null), cancellation);

    /// <summary>
    /// With no span of the Router's own, the caller's context is passed on, so that the server's spans still join its trace.
    /// </summary>
    private static McpCall Traced(McpCall call, Activity? span) =>
        span is not null && call.Request.IsCall ? call.With(span.Context)
        : call.Origin.Trace is { } given && TraceContext.In(call.Request) is null ? call.With(given)
        : call;

    private async ValueTask<RpcMessage> ObserveAsync(McpCall call, CallHandler next, CancellationToken cancellation)
    {
        var parent = TraceContext.In(call.Request) ?? Activity.Current?.Context ?? default;
        using var span = parent.TraceFlags.HasFlag(ActivityTraceFlags.Recorded)
            ? Source.StartActivity($"{call.Request.Method} {call.Request.Name}".TrimEnd(), ActivityKind.Internal, parent)
            : null;
        span?.SetTag("ploinky.workload", call.Workload).SetTag("mcp.method.name", call.Request.Method)
            .SetTag("mcp.session.id", call.Origin.Session);
        var started = Stopwatch.GetTimestamp();
        try
        {
            var reply = await next(Traced(call, span), cancellation);
            span?.SetStatus(reply.ErrorAt is null ? ActivityStatusCode.Unset : ActivityStatusCode.Error);
            Record(call, started, reply.ErrorAt is null ? "ok" : "error");
            return reply;
        }
        catch (GatewayException e)
        {
            span?.SetStatus(ActivityStatusCode.Error, e.Message);

            // A name that a caller made up must not become a time series.
            if (directory.Current.Find(call.Workload) is not null)
            {
                Record(call, started, e.Failure switch
                {
                    Failure.Forbidden or Failure.ToolChanged or Failure.NeedsApproval => "denied",
                    Failure.RateLimited => "rate_limited",
                    _ => "failed",
                });
            }

            throw;
        }
    }

    private void Record(McpCall call, long started, string outcome) =>
        _duration.Record(
            Stopwatch.GetElapsedTime(started).TotalSeconds, new("ploinky.workload", call.Workload), new("ploinky.outcome", outcome));
}
