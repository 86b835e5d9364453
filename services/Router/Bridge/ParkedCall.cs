using Ploinky.Router.Mcp;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Bridge;

/// <summary>One call that can outlive the HTTP request that made it, and go on in the next. Disposing of it cancels it.</summary>
internal sealed class ParkedCall : IDisposable
{
    private readonly Lock _gate = new();
    private readonly CancellationTokenSource _stop = new();
    private readonly OrderedDictionary<string, (RpcMessage Question, TaskCompletionSource<RpcMessage> Answer)> _open = [];
    private TaskCompletionSource _asked = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile McpRequest _latest;
    private int _questions;

    public ParkedCall(McpRequest request, RequestHandler next)
    {
        _latest = request;
        var origin = request.Origin with { Ask = AskAsync, Notify = request.Origin.Notify is null ? null : NotifyAsync };
        Outcome = RunAsync(next, request with { Origin = origin });
    }

    public Task<RpcMessage> Outcome { get; }

    /// <summary>Takes the answers in a retry. A question that it does not answer stays open, and is asked again.</summary>
    public void Resume(McpRequest retry)
    {
        lock (_gate)
        {
            _latest = retry;
            foreach (var (key, answer) in retry.Message.Params["inputResponses"].Members())
            {
                if (answer.IsObject && _open.Remove(key, out var open))
                {
                    open.Answer.SetResult(RpcMessage.Success(answer));
                }
            }
        }
    }

    /// <summary>The open questions as <c>inputRequests</c>, once there are any. Missing once there is an <see cref="Outcome"/>.</summary>
    public async ValueTask<JsonBytes> NextQuestionsAsync(CancellationToken cancellation)
    {
        while (!Outcome.IsCompleted)
        {
            Task asked;
            lock (_gate)
            {
                if (_open.Count > 0)
                {
                    return JsonBytes.Object([.. _open.Select(open => (open.Key, AsInputRequest(open.Value.Question)))]);
                }

                asked = (_asked = _asked.Task.IsCompleted ? new(TaskCreationOptions.RunContinuationsAsynchronously) : _asked).Task;
            }

            await Task.WhenAny(Outcome, asked).WaitAsync(cancellation);
        }

        return default;
    }

    public void Dispose() => _ = Outcome.IsCompleted ? null : _stop.CancelAsync();

    private static JsonBytes AsInputRequest(RpcMessage question) =>
        JsonBytes.Object(("method", JsonBytes.Of(question.Method)), ("params", question.Params.Or(JsonBytes.EmptyObject)));

    private async Task<RpcMessage> RunAsync(RequestHandler next, McpRequest request) => await next(request, _stop.Token);

    /// <summary>Each retry has a stream and a progress token of its own.</summary>
    private ValueTask NotifyAsync(RpcMessage notification)
    {
        var (_, request, origin) = _latest;
        var token = request.Meta[MetaKeys.ProgressToken];
        return origin.Notify is not { } notify ? default
            : notification.Method != "notifications/progress" ? notify(notification)
            : token.IsMissing ? default
            : notify(notification.WithParams((MetaKeys.ProgressToken, token)));
    }

    private async Task<RpcMessage> AskAsync(RpcMessage question, CancellationToken cancellation)
    {
        if (question.Method is not ("elicitation/create" or "sampling/createMessage" or "roots/list"))
        {
            throw new GatewayException(Failure.UnknownMethod, $"A client of MCP {Revisions.Modern} cannot be sent {question.Method}.");
        }

        var answer = new TaskCompletionSource<RpcMessage>(TaskCreationOptions.RunContinuationsAsynchronously);
        string key;
        lock (_gate)
        {
            _open[key = $"{question.Method.Split('/')[0]}-{++_questions}"] = (question, answer);
            _asked.TrySetResult();
        }

        try
        {
            return await answer.Task.WaitAsync(cancellation);
        }
        finally
        {
            lock (_gate)
            {
                _open.Remove(key);
            }
        }
    }
}
