using System.Text.Json;
using Ploinky.Router.Replicas;

namespace Ploinky.Router.Statistics;

internal static class StatisticsRoutes
{
    private static readonly JsonSerializerOptions Json = new() { PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower };

    public static IEndpointConventionBuilder MapStatistics(this IEndpointRouteBuilder routes) =>
        routes.MapGet("/api/v1beta/statistics", ReadAsync);

    private static async Task<IResult> ReadAsync(CallStatistics statistics, Siblings siblings, TimeProvider time, string range = "1h")
    {
        var (now, index) = (time.GetUtcNow(), Array.FindIndex(Timeline.Ranges, known => known.Name == range));
        if (index < 0)
        {
            var choices = string.Join(", ", Timeline.Ranges.Select(known => known.Name));
            return Results.Problem($"range must be one of {choices}, not '{range}'.", statusCode: StatusCodes.Status400BadRequest);
        }

        var step = Timeline.Ranges[index].StepSeconds;
        var others = await siblings.AskAsync<Dictionary<string, Tally?[]>>(new StatisticsWanted(now, index));
        var workloads = (
            from router in others.Append(statistics.Read(now, index))
            from workload in router
            group workload.Value by workload.Key into parts
            let steps = Enumerable.Range(0, Timeline.Steps).Select(at => Tally.Sum(parts.Select(part => part[at])))
            select (Name: parts.Key, Steps: steps.ToArray())).OrderBy(one => one.Name, StringComparer.Ordinal).ToList();
        return Results.Json(
            new Report(
                DateTimeOffset.FromUnixTimeSeconds((Timeline.StepAt(now, index) - Timeline.Steps + 1) * step),
                now,
                step,
                Figures.Of(Tally.Sum(workloads.SelectMany(one => one.Steps))),
                workloads.ConvertAll(one => new Series(one.Name, Figures.Of(Tally.Sum(one.Steps)), [.. one.Steps.Select(Figures.Of)]))),
            Json);
    }

    /// <param name="End">Now, which is within the last step.</param>
    private sealed record Report(DateTimeOffset Start, DateTimeOffset End, int StepSeconds, Figures Total, List<Series> Workloads);

    private sealed record Series(string Name, Figures Total, Figures[] Steps);

    private sealed record Figures(long Calls, long Errors, double? P50Ms, double? P95Ms)
    {
        public static Figures Of(Tally tally) => new(tally.Calls, tally.Errors, tally.Quantile(0.5), tally.Quantile(0.95));
    }
}
