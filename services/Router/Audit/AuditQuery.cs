using System.Globalization;
using System.Text;
using System.Text.Json;
using Ploinky.Core.Configuration;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Audit;

/// <summary><c>GET /api/v1beta/audit</c>: the newest events that match, a page at a time.</summary>
internal static class AuditQuery
{
    private const int MostEvents = 1000;

    private static readonly Dictionary<string, Func<JsonBytes, JsonBytes>> Filters = new()
    {
        ["type"] = line => line["type"],
        ["outcome"] = line => line["outcome"],
        ["user"] = line => line["subjects"]["user"],
        ["workload"] = line => line["target"]["workload"],
        ["name"] = line => line["target"]["name"],
        ["task"] = line => line["metadata"]["extra"]["task_id"],
    };

    private static readonly string[] Parameters = [.. Filters.Keys, "since", "until", "limit", "cursor"];

    public static void MapAudit(this IEndpointRouteBuilder routes) => routes.MapGet("/audit", Find);

    private static IResult Find(HttpRequest request, AuditLog log, TimeProvider time)
    {
        var query = request.Query;
        if (query.Keys.Except(Parameters).FirstOrDefault() is { } stray)
        {
            throw Invalid($"'{stray}' is not a filter. Use {string.Join(", ", Parameters)}.");
        }

        var (since, until) = (TimeIn(query, "since", time), TimeIn(query, "until", time));
        var limit = int.TryParse((string?)query["limit"] ?? "100", CultureInfo.InvariantCulture, out var given)
            && given is > 0 and <= MostEvents
            ? given
            : throw Invalid($"limit must be a whole number from 1 to {MostEvents}.");
        var wanted = Filters.Where(filter => query.ContainsKey(filter.Key)).Select(filter => (filter.Value, query[filter.Key])).ToList();

        var lines = log.Read().TakeWhile(_ => !request.HttpContext.RequestAborted.IsCancellationRequested);
        if ((string?)query["cursor"] is { } cursor)
        {
            var start = Encoding.UTF8.GetBytes($"{{\"audit_id\":\"{cursor}\"");
            lines = lines.SkipWhile(line => !line.Span.StartsWith(start)).Skip(1);
        }

        // Events are queued just after they are stamped, so they can be slightly out of order.
        var events = lines.Select(Parse).Where(entry => !entry.Line.IsMissing)
            .TakeWhile(entry => !(entry.At.AddMinutes(1) < since))
            .Where(entry => !(entry.At < since || entry.At > until)
                && wanted.TrueForAll(one => one.Item2.Contains(one.Value(entry.Line).Text)))
            .Take(limit + 1).Select(entry => new JsonBytes(entry.Line.ToArray())).ToList();
        var next = events.Count > limit ? events[limit - 1]["audit_id"] : default;
        return Results.Bytes(
            JsonBytes.Object(("events", JsonBytes.Array(events.Take(limit))), ("next_cursor", next)).ToArray(), "application/json");
    }

    /// <summary>Nothing for a line that a crash cut short.</summary>
    private static (JsonBytes Line, DateTimeOffset At) Parse(ReadOnlyMemory<byte> line)
    {
        try
        {
            var json = new JsonBytes(line);
            return DateTimeOffset.TryParse(json["logged_at"].Text, CultureInfo.InvariantCulture, out var at) ? (json, at) : default;
        }
        catch (JsonException)
        {
            return default;
        }
    }

    private static DateTimeOffset? TimeIn(IQueryCollection query, string name, TimeProvider time) => (string?)query[name] switch
    {
        null => null,
        var text when Duration.Parse(text) is { } ago => time.GetUtcNow() - ago,
        [_, _, _, _, '-', ..] and var text
            when DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var at)
            => at,
        var text => throw Invalid($"{name} must be a time such as 2030-01-31T08:00:00Z, or how long ago, such as 2h. It is '{text}'."),
    };

    private static GatewayException Invalid(string message) => new(Failure.InvalidParams, message);
}
