using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;
using Ploinky.TaskQueue.Events;

namespace Ploinky.TaskQueue.Api;

/// <summary>Server-sent events. Each holds a task as it is now: <c>status</c> if that is new, and otherwise <c>progress</c>.</summary>
internal static class EventStreams
{
    /// <summary>Begins with the task's present state, and ends with its result.</summary>
    public static async Task<IResult> OfOneAsync(HttpContext context, string id, TaskFeed feed)
    {
        using var closed = context.UntilClosed();
        TaskInfo? last = null;
        await foreach (var task in feed.FollowAsync(new(context.Request.Viewer()) { Id = id }, closed.Token))
        {
            await StartAsync(context.Response, closed.Token);
            if (task.Status != last?.Status || task.Progress != last.Progress)
            {
                Write(context.Response, task, isNewStatus: task.Status != last?.Status);
            }

            await FlushAsync(context.Response, ":", closed.Token);
            last = task;
        }

        return last is null ? Replies.NotFound : TypedResults.Empty;
    }

    /// <summary>Never ends. A client that sends <c>Last-Event-ID</c> first gets every task that changed while it was away.</summary>
    public static async Task<IResult> OfManyAsync(HttpContext context, TaskFeed feed)
    {
        using var closed = context.UntilClosed();
        var filter = context.Request.Filter();
        long? after = long.TryParse(context.Request.Headers["Last-Event-ID"], CultureInfo.InvariantCulture, out var seen) ? seen : null;
        HashSet<string> running = [];

        // The status is filtered here, because a task that stops running must be noticed even when it is not shown.
        await foreach (var (tasks, revision) in feed.ChangesAsync(filter with { Status = null }, after, closed.Token))
        {
            await StartAsync(context.Response, closed.Token);
            foreach (var task in tasks)
            {
                var isNewStatus = task.Status != TaskState.Running || running.Add(task.Id);
                if (task.Status != TaskState.Running)
                {
                    running.Remove(task.Id);
                }

                if (task.Status == (filter.Status ?? task.Status))
                {
                    Write(context.Response, task.ToInfo(context.RequestServices.GetRequiredService<QueueSettings>()), isNewStatus);
                }
            }

            await FlushAsync(context.Response, $"id: {revision}", closed.Token);
        }

        return TypedResults.Empty;
    }

    private static Task StartAsync(HttpResponse response, CancellationToken cancellation)
    {
        if (response.HasStarted)
        {
            return Task.CompletedTask;
        }

        response.ContentType = "text/event-stream";
        return response.StartAsync(cancellation);
    }

    private static void Write(HttpResponse response, TaskInfo task, bool isNewStatus)
    {
        // In JSON a raw line end can only be white space, but in an event it would end the data.
        var json = JsonSerializer.SerializeToUtf8Bytes(task, TaskJson.Default.TaskInfo).AsSpan();
        json.Replace((byte)'\n', (byte)' ');
        json.Replace((byte)'\r', (byte)' ');
        response.BodyWriter.Write(isNewStatus ? "event: status\ndata: "u8 : "event: progress\ndata: "u8);
        response.BodyWriter.Write(json);
        response.BodyWriter.Write("\n\n"u8);
    }

    /// <summary>Sends what was written, and a line that is no event, so that a quiet stream is not taken for a dead one.</summary>
    private static async Task FlushAsync(HttpResponse response, string line, CancellationToken cancellation) =>
        await response.BodyWriter.WriteAsync(Encoding.ASCII.GetBytes($"{line}\n\n"), cancellation);
}
