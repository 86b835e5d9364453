using System.Globalization;
using System.Text.Json;
using Ploinky.TaskQueue.Events;
using Ploinky.TaskQueue.Lifecycle;
using Ploinky.TaskQueue.Storage;

namespace Ploinky.TaskQueue.Api;

/// <summary>The Router passes the public routes on as they are. Only the Router itself calls the internal ones.</summary>
internal static class TaskRoutes
{
    public static void MapTasks(this IEndpointRouteBuilder routes)
    {
        var group = routes.MapGroup("").AddEndpointFilter(Replies.ExplainFailuresAsync);
        group.MapSteps();
        group.MapPost(TaskSubmission.Path, SubmitAsync);
        group.MapPost(CallRecord.Path, RecordAsync);
        group.MapPost(TaskApproval.Path + "/{id}", DecideAsync);

        group.MapGet("/tasks", ListAsync);
        group.MapGet("/tasks/events", EventStreams.OfManyAsync);
        group.MapGet("/tasks/{id}", GetAsync);
        group.MapGet("/tasks/{id}/events", EventStreams.OfOneAsync);
        group.MapPost("/tasks/{id}/cancel", CancelAsync);
        group.MapPost("/tasks/{id}/retry", RetryAsync);
        group.MapGet("/mcps/{workload}/task", PollAsync);
        group.MapGet("/getTaskStatus", PollAsync);
    }

    private static async Task<IResult> SubmitAsync(HttpRequest request, TaskCommands commands, QueueSettings settings)
    {
        var submission = await request.ReadFromJsonAsync(TaskJson.Default.TaskSubmission);
        return Replies.Of(await commands.SubmitAsync(submission!, request.Viewer()), settings, StatusCodes.Status202Accepted);
    }

    private static async Task<IResult> RecordAsync(HttpRequest request, History history)
    {
        // Read whole first, because reading JSON from a stream costs twice as much.
        using var body = new MemoryStream((int)(request.ContentLength ?? 0));
        await request.BodyReader.CopyToAsync(body);
        await history.AddAsync(JsonSerializer.Deserialize(body.GetBuffer().AsSpan(0, (int)body.Length), TaskJson.Default.ListCallRecord)!);
        return TypedResults.NoContent();
    }

    private static async Task<IResult> DecideAsync(HttpRequest request, string id, StoreWriter store, QueueSettings settings)
    {
        var approval = await request.ReadFromJsonAsync(TaskJson.Default.TaskApproval);
        return Replies.Of(await store.DecideAsync(id, approval!), settings, StatusCodes.Status200OK);
    }

    private static async Task<IResult> CancelAsync(HttpRequest request, string id, TaskCommands commands, QueueSettings settings) =>
        Replies.Of(await commands.CancelAsync(id, request.Viewer()), settings, StatusCodes.Status200OK);

    private static async Task<IResult> RetryAsync(HttpRequest request, string id, TaskCommands commands, QueueSettings settings) =>
        Replies.Of(await commands.RetryAsync(id, request.Viewer()), settings, StatusCodes.Status202Accepted);

    private static async Task<IResult> ListAsync(HttpRequest request, StoreReader store, QueueSettings settings)
    {
        var limit = (int)(request.Number("limit", 1, 1000) ?? 50);
        var before = request.Number("cursor", 1, long.MaxValue);
        var tasks = await store.ListAsync(request.Filter(), before, limit + 1, request.HttpContext.RequestAborted);
        var next = tasks.Count > limit ? tasks[limit - 1].Seq.ToString(CultureInfo.InvariantCulture) : null;
        return TypedResults.Json(new([.. tasks.Take(limit).Select(task => task.ToInfo(settings))], next), TaskJson.Default.TaskPage);
    }

    /// <summary>With <c>wait</c>, the answer is held until the task has ended or that many seconds have passed.</summary>
    private static async Task<IResult> GetAsync(HttpRequest request, string id, StoreReader store, TaskFeed feed)
    {
        var filter = new TaskFilter(request.Viewer()) { Id = id };
        TaskInfo? task = null;
        if (request.Number("wait", 0, 3600) is > 0 and var seconds)
        {
            using var patience = request.HttpContext.UntilClosed();
            patience.CancelAfter(TimeSpan.FromSeconds(seconds));
            var following = feed.FollowAsync(filter, patience.Token).LastOrDefaultAsync(CancellationToken.None).AsTask();
            await ((Task)following).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            task = following.IsCompletedSuccessfully ? await following : null;
        }

        task ??= await store.FindAsync(filter, request.HttpContext.RequestAborted);
        return task is null ? Replies.NotFound : TypedResults.Json(task, TaskJson.Default.TaskInfo);
    }

    /// <summary>For clients that know four statuses, and would poll a cancelled task for ever.</summary>
    private static async Task<IResult> PollAsync(HttpRequest request, StoreReader store)
    {
        var id = request.Text("taskId") ?? throw new BadHttpRequestException("missing taskId");
        var filter = new TaskFilter(request.Viewer()) { Id = id, Agent = (string?)request.RouteValues["workload"] };
        if (await store.FindAsync(filter, request.HttpContext.RequestAborted) is not { } task)
        {
            return Replies.NotFound;
        }

        task = task with
        {
            Status = task.Status switch { TaskState.Cancelled => TaskState.Failed, TaskState.Held => TaskState.Pending, var same => same },
        };
        return TypedResults.Text($$"""{"task":{{JsonSerializer.Serialize(task, TaskJson.Default.TaskInfo)}}}""", "application/json");
    }
}
