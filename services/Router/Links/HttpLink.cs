using System.Net;
using Ploinky.Core.Workloads;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Links;

/// <summary>Streamable HTTP, in either era.</summary>
internal sealed class HttpLink(LinkSetup setup) : Link(setup)
{
    private const int MostFruitlessResumes = 100;

    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(1);

    private Uri _url = setup.Route.Kind == WorkloadKind.Mcp ? setup.Route.Url! : new(setup.Route.Url!, "mcp");
    private string? _session;
    private int _isEnded;

    protected override bool TellsOfCancellation => _session is not null;

    /// <summary>Returns when the stream is open, but waits only briefly: some servers send no headers until they have an event.</summary>
    public override Task ListenAsync(bool promisesChanges)
    {
        // Such a server has nothing to say there, and a home-made one may not survive a GET.
        if (_session is null && !promisesChanges)
        {
            return Task.CompletedTask;
        }

        var opened = new TaskCompletionSource();
        _ = KeepListeningAsync(opened).ContinueWith(_ => opened.TrySetResult(), TaskScheduler.Default);
        return Task.WhenAny(opened.Task, Task.Delay(Pause, Setup.Time));
    }

    public override void Dispose()
    {
        base.Dispose();
        if (_session is not null && Interlocked.Exchange(ref _isEnded, 1) == 0)
        {
            _ = EndSessionAsync();
        }
    }

    protected override async ValueTask<RpcMessage> CarryAsync(Exchange exchange, CancellationToken cancellation)
    {
        var request = InSession(ServerHttp.Post(_url, exchange.ToBytes()));
        if (Revision == Revisions.Modern)
        {
            Mirror(exchange, request);
        }

        using var response = await Http.SendAsync(request, exchange.Origin, cancellation);
        _url = request.RequestUri!;
        if (exchange.Request.Method == "initialize" && response.Headers.TryGetValues(McpHeaders.Session, out var ids))
        {
            _session = ids.FirstOrDefault(McpHeaders.IsToken);
        }

        if (EventReader.CanRead(response))
        {
            return await ReadEventsAsync(response, exchange, cancellation);
        }

        var body = await Http.ReadAsync(response, cancellation);
        var reply = ServerHttp.TryParse(ServerHttp.Unbatch(body)[^1]) is { IsReply: true } parsed ? parsed : null;
        var hasChangedEra = reply is { ErrorAt: not null, ErrorCode: -32022 }
            && exchange.Request.Method is not ("initialize" or "server/discover");
        return hasChangedEra || HasForgotten(response, body) ? throw Forget() : reply ?? throw Http.Unexpected(response.StatusCode, body);
    }

    protected override async ValueTask WriteAsync(ReadOnlyMemory<byte> message, CallOrigin origin, CancellationToken cancellation) =>
        (await Http.SendAsync(InSession(ServerHttp.Post(_url, message)), origin, cancellation)).Dispose();

    private static void Mirror(Exchange exchange, HttpRequestMessage request)
    {
        request.With(McpHeaders.Method, exchange.Request.Method)
            .With(McpHeaders.Name, McpHeaders.NameOf(exchange.Request) is { } name ? McpHeaders.Encode(name) : null);
        foreach (var (header, value) in exchange.Origin.ParamHeaders)
        {
            request.With(header, value);
        }
    }

    private HttpRequestMessage InSession(HttpRequestMessage request) =>
        request.With(McpHeaders.Revision, Revision).With(McpHeaders.Session, _session);

    /// <summary>The protocol says 404. Servers that were written from the TypeScript SDK's example say 400, and name the session.</summary>
    private bool HasForgotten(HttpResponseMessage response, byte[] body) => _session is not null
        && (response.StatusCode == HttpStatusCode.NotFound
            || (response.StatusCode == HttpStatusCode.BadRequest
                && ServerHttp.StartOf(body).Contains("session", StringComparison.OrdinalIgnoreCase)));

    private GatewayException Forget()
    {
        _isEnded = 1;
        Dispose();
        return Http.Lost();
    }

    private ValueTask<HttpResponseMessage> GetAsync(string? lastEvent, CallOrigin origin, CancellationToken cancellation) => Http.SendAsync(
        InSession(new(HttpMethod.Get, _url)).With("Accept", "text/event-stream")
            .With("Last-Event-ID", McpHeaders.IsToken(lastEvent) ? lastEvent : null),
        origin,
        cancellation);

    /// <summary>A legacy server that numbers its events may hang up before the reply, and expects to be asked for the rest.</summary>
    private async ValueTask<RpcMessage> ReadEventsAsync(HttpResponseMessage response, Exchange exchange, CancellationToken cancellation)
    {
        var (lastEvent, pause) = ((string?)null, Pause);
        for (var fruitless = 0; fruitless < MostFruitlessResumes && EventReader.CanRead(response);)
        {
            using (var reader = new EventReader(response, Http))
            {
                while (await reader.NextAsync(cancellation) is { } data)
                {
                    foreach (var one in ServerHttp.Unbatch(data))
                    {
                        var message = ServerHttp.TryParse(one) ?? throw Http.NotMcp("an event", one.Span);
                        if (message.IsReply)
                        {
                            return message;
                        }

                        await Board.ReceiveAsync(exchange, message);
                    }
                }

                fruitless = reader.Events.LastId is null ? fruitless + 1 : 0;
                (lastEvent, pause) = (reader.Events.LastId ?? lastEvent, reader.Events.Retry ?? pause);
            }

            if (lastEvent is null || _session is null || Closed.IsCancellationRequested)
            {
                break;
            }

            await Task.Delay(pause, Setup.Time, cancellation);
            try
            {
                response = await GetAsync(lastEvent, exchange.Origin, cancellation);
            }
            catch (GatewayException)
            {
                break;
            }
        }

        response.Dispose();
        throw Http.Interrupted();
    }

    private async Task KeepListeningAsync(TaskCompletionSource opened)
    {
        var (lastEvent, asked) = ((string?)null, TimeSpan.Zero);
        for (var failures = 0; ; await Task.Delay(new[] { asked, Pause * (1 << Math.Min(failures++, 5)) }.Max(), Setup.Time, Closed))
        {
            try
            {
                using var response = await GetAsync(lastEvent, CallOrigin.Router, Closed);
                if (EventReader.CanRead(response))
                {
                    opened.TrySetResult();
                    using var reader = new EventReader(response, Http);
                    for (failures = 0; await reader.NextAsync(Closed) is { } data; lastEvent = reader.Events.LastId)
                    {
                        Receive(data);
                    }

                    asked = reader.Events.Retry ?? asked;
                }
                else if (opened.Task.IsCompleted && HasForgotten(response, await Http.ReadAsync(response, Closed)))
                {
                    _ = Forget();
                }
                else if (!opened.Task.IsCompleted || response.StatusCode == HttpStatusCode.MethodNotAllowed)
                {
                    // This server has no such stream.
                    return;
                }
            }
            catch (GatewayException)
            {
                // The session may outlive a break in the network, so it is kept until the server disowns it.
            }
        }
    }

    private async Task EndSessionAsync()
    {
        using var deadline = new CancellationTokenSource(Pause * 5, Setup.Time);
        try
        {
            (await Http.SendAsync(InSession(new(HttpMethod.Delete, _url)), CallOrigin.Router, deadline.Token)).Dispose();
        }
        catch (Exception e) when (e is GatewayException or OperationCanceledException)
        {
            // A server that is gone has no session to end.
        }
    }
}
