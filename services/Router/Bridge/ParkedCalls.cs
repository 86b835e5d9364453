using System.Collections.Concurrent;
using System.Security.Cryptography;
using Ploinky.Router.Mcp;
using Ploinky.Router.Replicas;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Bridge;

/// <summary>
/// Lets a modern client be asked in the middle of a call. The call goes on waiting here while the client is answered with
/// <c>input_required</c>, and the client's retry picks it up by a handle that works once, for that caller and that request.
/// </summary>
internal sealed class ParkedCalls(RelayLimits limits, Siblings siblings, TimeProvider time) : IRequestStep
{
    private const string HandlePrefix = "ploinky-parked-";

    private readonly ConcurrentDictionary<Ticket, (ParkedCall Call, ITimer Expiry)> _parked = new();

    /// <summary>The handle of the call that a message goes on with, if it does.</summary>
    public static string? HandleIn(RpcMessage message) =>
        message.IsCall && message.Params["requestState"].Text is { } state && state.StartsWith(HandlePrefix, StringComparison.Ordinal)
            ? state
            : null;

    public ValueTask<RpcMessage> InvokeAsync(McpRequest request, RequestHandler next, CancellationToken cancellation)
    {
        if (request is not { Origin.Client.Era: Era.Modern, Message.IsCall: true })
        {
            return next(request, cancellation);
        }

        if (HandleIn(request.Message) is { } state)
        {
            var call = Unpark(Ticket.Of(request, state)) ?? throw new GatewayException(
                Failure.InvalidParams, "This requestState has expired, was already used, or is for another call. Call again without it.");
            call.Resume(request);
            return FollowAsync(call, request, cancellation);
        }

        return request.Origin.Client.CanBeAsked ? FollowAsync(new(request, next), request, cancellation) : next(request, cancellation);
    }

    private async ValueTask<RpcMessage> FollowAsync(ParkedCall call, McpRequest request, CancellationToken cancellation)
    {
        var isParked = false;
        try
        {
            var questions = await call.NextQuestionsAsync(cancellation);
            if (questions.IsMissing)
            {
                return await call.Outcome;
            }

            var handle = Park(call, request);
            isParked = true;
            return RpcMessage.Success(JsonBytes.Object(
                ("resultType", JsonBytes.Of("input_required")), ("inputRequests", questions), ("requestState", JsonBytes.Of(handle))));
        }
        finally
        {
            (isParked ? null : call)?.Dispose();
        }
    }

    private string Park(ParkedCall call, McpRequest request)
    {
        if (_parked.Count >= limits.Clients.Value)
        {
            throw new GatewayException(Failure.TooMany, limits.Clients.ExceededBy("The number of calls that wait for input"));
        }

        var ticket = Ticket.Of(request, HandlePrefix + siblings.Mark + RandomNumberGenerator.GetHexString(32, lowercase: true));
        _parked[ticket] = (call, time.CreateTimer(_ => Unpark(ticket)?.Dispose(), null, limits.Input.AsTime(), Timeout.InfiniteTimeSpan));
        return ticket.Handle;
    }

    private ParkedCall? Unpark(Ticket ticket)
    {
        _parked.TryRemove(ticket, out var parked);
        parked.Expiry?.Dispose();
        return parked.Call;
    }

    private readonly record struct Ticket(string Handle, string Caller, string? Workload, string? Method, string? Name)
    {
        public static Ticket Of(McpRequest request, string handle) =>
            new(handle, request.Origin.Caller.Name, request.Workload, request.Message.Method, request.Message.Name);
    }
}
