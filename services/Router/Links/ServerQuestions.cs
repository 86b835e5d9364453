using System.Collections.Concurrent;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Links;

/// <summary>The requests that a legacy server sends: elicitation, sampling and roots. Each gets an answer, if only an error.</summary>
internal sealed class ServerQuestions(Link link)
{
    private const int MostOpen = 1000;

    private readonly ConcurrentDictionary<string, CancellationTokenSource> _open = new();

    /// <param name="client">Null if it is not known whom the question is for.</param>
    /// <param name="exchange">The call that it belongs to, if any, and which it does not outlive.</param>
    public void Put(RpcMessage question, CallOrigin? client, Exchange? exchange)
    {
        // A server with so many open is not reading the answers.
        if (_open.Count < MostOpen)
        {
            _ = AnswerAsync(question, client, exchange, _open[$"{question.IdJson}"] = new());
        }
    }

    public void Withdraw(JsonBytes id) => _ = _open.GetValueOrDefault($"{id}")?.CancelAsync();

    private static Task<RpcMessage> AskAsync(RpcMessage question, CallOrigin? client, Exchange? exchange, CancellationToken cancellation)
    {
        if (question.Method == "ping")
        {
            return Task.FromResult(RpcMessage.Done);
        }

        if (client is null)
        {
            throw new GatewayException(
                Failure.Unanswered,
                $"The gateway cannot tell which client {question.Method} is for. Set the server's \"sharing\" to per-client.");
        }

        if (client.Client.Refusal(question) is { } refusal)
        {
            exchange?.Refusal = refusal;
            throw new GatewayException(Failure.UnknownMethod, refusal.Message);
        }

        return client.Ask?.Invoke(question, cancellation)
            ?? throw new GatewayException(Failure.UnknownMethod, $"This caller cannot be sent {question.Method}.");
    }

    private async Task AnswerAsync(RpcMessage question, CallOrigin? client, Exchange? exchange, CancellationTokenSource withdrawn)
    {
        using var pointless = CancellationTokenSource.CreateLinkedTokenSource(withdrawn.Token, link.Closed, exchange?.Ended ?? default);
        RpcMessage answer;
        try
        {
            answer = await AskAsync(question, client, exchange, pointless.Token);
        }
        catch (Exception e) when (e is GatewayException or OperationCanceledException)
        {
            answer = RpcMessage.Failed(e as GatewayException ?? new(Failure.Cancelled, "The call ended before the client answered."));
        }

        if (!withdrawn.IsCancellationRequested)
        {
            await link.TellAsync(answer.WithId(question.IdJson));
        }

        _open.TryRemove(new($"{question.IdJson}", withdrawn));
    }
}
