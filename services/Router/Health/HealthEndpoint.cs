using System.Text.Json.Nodes;
using Ploinky.Router.Calls;
using Ploinky.ServiceDefaults.Discovery;

namespace Ploinky.Router.Health;

internal static class HealthEndpoint
{
    /// <summary>Healthy once the Router knows the workloads. An agent that is down does not change that.</summary>
    public static IEndpointConventionBuilder MapHealth(this IEndpointRouteBuilder routes)
    {
        var time = routes.ServiceProvider.GetRequiredService<TimeProvider>();
        var started = time.GetTimestamp();
        return routes.MapMethods("/health", [HttpMethods.Get, HttpMethods.Head], (WorkloadDirectory directory, CallCancellation calls) =>
            Results.Json(
                new JsonObject
                {
                    ["status"] = directory.IsLoaded ? "healthy" : "starting",
                    ["uptime"] = Math.Round(time.GetElapsedTime(started).TotalSeconds, 3),
                    ["timestamp"] = time.GetUtcNow().UtcDateTime,
                    ["pid"] = Environment.ProcessId,
                    ["memory"] = new JsonObject { ["rss"] = Environment.WorkingSet, ["heapUsed"] = GC.GetTotalMemory(false) },
                    ["activeSessions"] = new JsonObject { ["agent"] = calls.BusySessions },
                },
                statusCode: directory.IsLoaded ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable));
    }
}
