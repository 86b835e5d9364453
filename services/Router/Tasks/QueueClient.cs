using System.Net;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;
using Ploinky.Core.Network;
using Ploinky.Router.Access;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Discovery;
using Ploinky.ServiceDefaults.Tasks;

namespace Ploinky.Router.Tasks;

/// <summary>The TaskQueue service, asked on a caller's behalf. Every failure is a <see cref="GatewayException"/>.</summary>
internal sealed class QueueClient(Peers peers)
{
    private const int WaitSeconds = 20;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2 * WaitSeconds);

    public bool IsDeployed { get; } = peers.AddressOf(Services.TaskQueue) is not null;

    public void RequireDeployed()
    {
        if (!IsDeployed)
        {
            throw new GatewayException(Failure.QueueUnavailable, "The tasks service is not part of this deployment.");
        }
    }

    /// <summary>Returns when the task is on disk.</summary>
    public Task<TaskInfo> SubmitAsync(TaskSubmission submission, Caller caller, CancellationToken cancellation) =>
        SendAsync(Post(TaskSubmission.Path, submission, TaskJson.Default.TaskSubmission), caller, TaskJson.Default.TaskInfo, cancellation);

    public Task RecordAsync(List<CallRecord> calls, CancellationToken cancellation) =>
        SendAsync<TaskInfo>(Post(CallRecord.Path, calls, TaskJson.Default.ListCallRecord), Caller.Anonymous, null, cancellation);

    public Task<List<TaskStep>> StepsAsync(string id, Caller caller, CancellationToken cancellation) =>
        SendAsync(new(HttpMethod.Get, TaskStep.PathOf(Uri.EscapeDataString(id))), caller, TaskJson.Default.ListTaskStep, cancellation);

    /// <summary>Returns when the step is on disk.</summary>
    public Task KeepStepAsync(string id, TaskStep step, Caller caller) => SendAsync<TaskInfo>(
        Post(TaskStep.PathOf(Uri.EscapeDataString(id)), step, TaskJson.Default.TaskStep), caller, null, CancellationToken.None);

    /// <param name="wait">Whether to give the task some seconds to end first.</param>
    public Task<TaskInfo> GetAsync(string id, bool wait, Caller caller, CancellationToken cancellation) =>
        SendAsync(new(HttpMethod.Get, $"{PathOf(id)}?wait={(wait ? WaitSeconds : 0)}"), caller, TaskJson.Default.TaskInfo, cancellation);

    /// <summary>A task as MCP sees it: never an ordinary call and, on one workload's endpoint, only one of that workload's.</summary>
    public async Task<TaskInfo> GetTaskAsync(string id, string? workload, Caller caller, CancellationToken cancellation) =>
        await GetAsync(id, wait: false, caller, cancellation) is { Kind: TaskKind.Task } task && task.Agent == (workload ?? task.Agent)
            ? task
            : throw NotFound();

    public Task<TaskInfo> CancelAsync(string id, Caller caller, CancellationToken cancellation) =>
        SendAsync(new(HttpMethod.Post, $"{PathOf(id)}/cancel"), caller, TaskJson.Default.TaskInfo, cancellation);

    public Task<TaskPage> ListAsync(string? workload, string? cursor, Caller caller, CancellationToken cancellation) => SendAsync(
        new(HttpMethod.Get, $"/tasks?kind=task&agent={Uri.EscapeDataString(workload ?? "")}&cursor={Uri.EscapeDataString(cursor ?? "")}"),
        caller,
        TaskJson.Default.TaskPage,
        cancellation);

    public Task<TaskPage> ListHeldAsync(string? cursor, CancellationToken cancellation) => SendAsync(
        new(HttpMethod.Get, $"/tasks?status=held&cursor={Uri.EscapeDataString(cursor ?? "")}"),
        Caller.Admin,
        TaskJson.Default.TaskPage,
        cancellation);

    public Task<TaskInfo> DecideAsync(string id, TaskApproval approval, CancellationToken cancellation) => SendAsync(
        Post(PathOf(id, TaskApproval.Path), approval, TaskJson.Default.TaskApproval),
        Caller.Admin, TaskJson.Default.TaskInfo, cancellation);

    private static GatewayException NotFound() => new(Failure.UnknownName, "task not found");

    // An id comes from a client, and must not be able to name another route.
    private static string PathOf(string id, string below = "/tasks") =>
        id is not ("" or "events") && id.Length <= 64 && id.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_')
            ? $"{below}/{id}"
            : throw NotFound();

    private static HttpRequestMessage Post<T>(string path, T body, JsonTypeInfo<T> type) => new(HttpMethod.Post, path)
    {
        Content = new ByteArrayContent(JsonSerializer.SerializeToUtf8Bytes(body, type))
        {
            Headers = { { "Content-Type", "application/json" } },
        },
    };

    private static Failure FailureOf(HttpStatusCode status) => status switch
    {
        HttpStatusCode.NotFound => Failure.UnknownName,
        HttpStatusCode.BadRequest or HttpStatusCode.Conflict => Failure.InvalidParams,
        HttpStatusCode.UnprocessableEntity => Failure.KeyReused,
        HttpStatusCode.TooManyRequests => Failure.QueueFull,
        _ => Failure.QueueUnavailable,
    };

    private async Task<T> SendAsync<T>(HttpRequestMessage request, Caller caller, JsonTypeInfo<T>? reply, CancellationToken cancellation)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(Patience);
        request.Headers.Add(InternalHeaders.Caller, caller.Name);
        try
        {
            using var response = await peers[Services.TaskQueue].SendAsync(request, deadline.Token);
            var body = await response.Content.ReadAsByteArrayAsync(deadline.Token);
            if (response.IsSuccessStatusCode)
            {
                return reply is null ? default! : JsonSerializer.Deserialize(body, reply)!;
            }

            var reason = body is [(byte)'{', ..] ? (string?)JsonNode.Parse(body)!["error"] : null;
            throw new GatewayException(
                FailureOf(response.StatusCode), reason ?? $"The task queue answered HTTP {(int)response.StatusCode}.");
        }
        catch (Exception e)
            when (e is HttpRequestException or IOException or OperationCanceledException && !cancellation.IsCancellationRequested)
        {
            throw new GatewayException(Failure.QueueUnavailable, $"The task queue is not answering: {e.Message}");
        }
    }
}
