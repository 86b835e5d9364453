using System.Globalization;
using System.Net;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json.Nodes;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;
using Ploinky.Router.Calls;
using Ploinky.Router.Mcp;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Backends;

/// <summary>
/// An MCP server over Streamable HTTP. The Router shakes hands with it once and all clients share that session,
/// so each request travels under an id of the Router's own.
/// </summary>
internal sealed class HttpBackend(WorkloadRoute route, HttpMessageInvoker http, MessageLimits limits)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);

    private readonly Uri _endpoint = new(route.Url!, "mcp");
    private readonly ReplyReader _replies = new(route.Name, limits);
    private readonly Lock _gate = new();
    private Task<Session>? _session;
    private long _lastId;

    public string? Instance => route.Instance;

    /// <summary>What the server answered to <c>initialize</c>, as a copy that the caller may change.</summary>
    public async ValueTask<JsonObject> DescribeAsync(CancellationToken cancellation) =>
        (await Connect().WaitAsync(cancellation)).Greeting!.ReadResult()!.AsObject();

    public async ValueTask<RpcMessage> SendAsync(RpcMessage request, CallOrigin origin, CancellationToken cancellation)
    {
        var session = await Connect().WaitAsync(cancellation);
        var id = Interlocked.Increment(ref _lastId);
        var body = request.ToBytesWithId(Encoding.ASCII.GetBytes(id.ToString(CultureInfo.InvariantCulture)));
        try
        {
            var response = await PostAsync(body, session, origin, cancellation);
            if (response.StatusCode == HttpStatusCode.NotFound && session.Id is not null)
            {
                // The server has forgotten the session, and so has not run the request.
                response.Dispose();
                session = await Connect(replacing: session).WaitAsync(cancellation);
                response = await PostAsync(body, session, origin, cancellation);
            }

            using (response)
            {
                return await _replies.ReadAsync(response, message => OnServerMessageAsync(message, session, origin), cancellation);
            }
        }
        catch (OperationCanceledException) when (session.Id is not null)
        {
            // A server with no sessions learns of it from the closed connection.
            _ = TellAsync(RpcMessage.Notification("notifications/cancelled", new() { ["requestId"] = id }).Bytes, session);
            throw;
        }
    }

    private Task<Session> Connect(Session? replacing = null)
    {
        if (replacing is null && _session is { IsCompletedSuccessfully: true } established)
        {
            return established;
        }

        lock (_gate)
        {
            var usable = _session is { IsCompleted: false }
                || (_session is { IsCompletedSuccessfully: true } && _session.Result != replacing);
            return usable ? _session! : _session = Task.Run(ShakeHandsAsync);
        }
    }

    private async Task<Session> ShakeHandsAsync()
    {
        using var deadline = new CancellationTokenSource(Patience);
        var hello = RpcMessage.Request("initialize", new()
        {
            ["protocolVersion"] = Handshake.Latest,
            ["capabilities"] = new JsonObject(),
            ["clientInfo"] = Handshake.RouterInfo(),
        });
        try
        {
            using var response = await PostAsync(hello.Bytes, new(null, null, null), CallOrigin.Router, deadline.Token);
            var greeting = await _replies.ReadAsync(response, _ => ValueTask.CompletedTask, deadline.Token);
            if ((greeting.ReadResult() as JsonObject)?["protocolVersion"] is not JsonValue version)
            {
                throw new GatewayException(
                    Failure.BadReply, $"The workload '{route.Name}' refused to initialize: {greeting.ReadError()?["message"]}");
            }

            var id = response.Headers.TryGetValues(CallOrigin.SessionHeader, out var values) ? values.First() : null;
            var session = new Session(id, version.ToString(), greeting);
            await TellAsync(RpcMessage.Notification("notifications/initialized").Bytes, session);
            return session;
        }
        catch (OperationCanceledException)
        {
            throw new GatewayException(
                Failure.Unavailable, $"The workload '{route.Name}' did not answer initialize within {Patience.TotalSeconds} seconds.");
        }
        catch (GatewayException e) when (e.Failure == Failure.Interrupted)
        {
            throw new GatewayException(Failure.Unavailable, e.Message);
        }
    }

    private ValueTask OnServerMessageAsync(RpcMessage message, Session session, CallOrigin origin)
    {
        if (!message.IsRequest)
        {
            return origin.Notify?.Invoke(message) ?? ValueTask.CompletedTask;
        }

        // The Router offered no capabilities, so a ping is all that a server may ask. Anything else must not be left waiting.
        var answer = message.Method == "ping"
            ? RpcMessage.Success(new JsonObject())
            : RpcMessage.Failed(new(Failure.UnknownMethod, $"The gateway does not pass {message.Method} on to clients."));
        return new(TellAsync(answer.ToBytesWithId(message.Id), session));
    }

    /// <summary>Sends a message that has no reply. If the server is gone, the next request will say so.</summary>
    private async Task TellAsync(ReadOnlyMemory<byte> message, Session session)
    {
        using var deadline = new CancellationTokenSource(Patience);
        try
        {
            using var response = await PostAsync(message, session, CallOrigin.Router, deadline.Token);
        }
        catch (Exception e) when (e is GatewayException or OperationCanceledException)
        {
        }
    }

    private async Task<HttpResponseMessage> PostAsync(
        ReadOnlyMemory<byte> body, Session session, CallOrigin origin, CancellationToken cancellation)
    {
        var request = new HttpRequestMessage(HttpMethod.Post, _endpoint) { Content = new ReadOnlyMemoryContent(body) };
        Add(request.Content.Headers, "Content-Type", "application/json");
        Add(request.Headers, "Accept", "application/json, text/event-stream");
        Add(request.Headers, Handshake.VersionHeader, session.Version);
        Add(request.Headers, CallOrigin.SessionHeader, session.Id);
        Add(request.Headers, InternalHeaders.Key, route.Key);
        Add(request.Headers, InternalHeaders.Caller, origin.Caller.Name);
        Add(request.Headers, InternalHeaders.Session, origin.Session);
        Add(request.Headers, InternalHeaders.Task, origin.TaskId);
        Add(request.Headers, InternalHeaders.Call, origin.CallId);
        try
        {
            return await http.SendAsync(request, cancellation);
        }
        catch (HttpRequestException e) when (e.HttpRequestError == HttpRequestError.ConnectionError)
        {
            throw new GatewayException(Failure.Unavailable, $"The workload '{route.Name}' is not answering: {e.Message}");
        }
        catch (HttpRequestException)
        {
            throw _replies.Interrupted();
        }
    }

    private static void Add(HttpHeaders headers, string name, string? value)
    {
        if (value is not null)
        {
            headers.TryAddWithoutValidation(name, value);
        }
    }

    private sealed record Session(string? Id, string? Version, RpcMessage? Greeting);
}
