using System.Collections.Concurrent;
using System.Security.Cryptography;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Sessions;

/// <summary>Requests to legacy clients. One goes out on a stream, and its answer comes back in a POST of its own.</summary>
internal sealed class ClientQuestions(RelayLimits limits, TimeProvider time)
{
    private readonly ConcurrentDictionary<(ClientKey Client, string? Id), TaskCompletionSource<RpcMessage>> _open = new();

    public ClientQuestion Through(ClientKey client, Func<RpcMessage, ValueTask> send) =>
        (question, cancellation) => AskAsync(client, send, question, cancellation);

    /// <summary>An answer counts only from the client that was asked.</summary>
    /// <returns>Whether this Router was waiting for it.</returns>
    public bool Answer(ClientKey client, RpcMessage answer) =>
        _open.GetValueOrDefault((client, answer.IdJson.Text))?.TrySetResult(answer) is not null;

    private async Task<RpcMessage> AskAsync(
        ClientKey client, Func<RpcMessage, ValueTask> send, RpcMessage question, CancellationToken cancellation)
    {
        var id = RandomNumberGenerator.GetHexString(24, lowercase: true);
        var answer = _open[(client, id)] = new(TaskCreationOptions.RunContinuationsAsynchronously);
        try
        {
            await send(question.WithId(JsonBytes.Of(id)));
            return await answer.Task.WaitAsync(limits.Input.AsTime(), time, cancellation);
        }
        catch (TimeoutException)
        {
            throw new GatewayException(Failure.Unanswered, limits.Input.ExceededBy($"The client's time to answer {question.Method}"));
        }
        finally
        {
            _open.TryRemove((client, id), out _);
            if (!answer.Task.IsCompleted)
            {
                _ = send(RpcMessage.Cancellation(JsonBytes.Of(id))).AsTask();
            }
        }
    }
}
