using System.Collections.Concurrent;
using System.Net;
using System.Text.Json;
using ModelContextProtocol;
using ModelContextProtocol.Client;
using ModelContextProtocol.Protocol;
using ModelContextProtocol.Server;
using Ploinky.Cli.Commands;

namespace Ploinky.Cli.Servers;

/// <summary>Carries messages between a client that speaks only stdio and the Router. It reads none of them but a cancellation.</summary>
internal sealed class StdioProxy(ITransport client, ITransport router, Stream output)
{
    /// <summary>The client is a model's hands, so it is not lent the admin's token.</summary>
    private const string TokenSetting = "PLOINKY_CLIENT_TOKEN";

    private readonly ConcurrentDictionary<RequestId, (CancellationTokenSource Cancel, Task Done)> _requests = new();
    private readonly Lock _writing = new();

    public static Verb Verb => new Verb("proxy stdio", "Serve a workload on standard input and output", RunAsync)
        .MayTake("NAME", "A workload, or an endpoint's URL. All workloads together by default", session => session.WorkloadNames)
        .Example("proxy stdio time");

    private static async Task RunAsync(Call call)
    {
        var endpoint = call.Optional("NAME") switch
        {
            null => new Uri(call.Router().Url, "mcp"),
            var url when url.Contains("://", StringComparison.Ordinal) => new Uri(url),
            var name => new Uri(call.Router().Url, $"mcps/{call.WorkloadName(name)}/mcp"),
        };
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = !endpoint.IsLoopback }) { Timeout = Timeout.InfiniteTimeSpan };
        http.DefaultRequestHeaders.Authorization = call.Settings(TokenSetting) is [_, ..] token ? new("Bearer", token) : null;

        var options = new HttpClientTransportOptions { Endpoint = endpoint, TransportMode = HttpTransportMode.StreamableHttp };
        await using var transport = new HttpClientTransport(options, http);
        await using var stdio = new StdioServerTransport("ploinky");
        var router = await transport.ConnectAsync(call.Cancellation);
        await using var output = Console.OpenStandardOutput();
        var proxy = new StdioProxy(stdio, router, output);
        var answering = proxy.AnswerAsync();
        await using (router)
        {
            await proxy.AskAsync(call.Cancellation);
        }

        await answering.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task AnswerAsync()
    {
        await foreach (var message in router.MessageReader.ReadAllAsync())
        {
            Tell(message);
        }
    }

    /// <summary>Not through the client's transport, which drops what it is given once standard input has ended.</summary>
    private void Tell(JsonRpcMessage message)
    {
        byte[] line = [.. JsonSerializer.SerializeToUtf8Bytes(message, McpJsonUtilities.DefaultOptions), (byte)'\n'];
        lock (_writing)
        {
            output.Write(line);
        }
    }

    /// <summary>Returns when the client has no more to say and has had its replies.</summary>
    private async Task AskAsync(CancellationToken cancellation)
    {
        await foreach (var message in client.MessageReader.ReadAllAsync(cancellation))
        {
            if (message is JsonRpcRequest { Method: not "initialize" } request)
            {
                var cancel = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
                var done = SendAsync(request, cancel.Token);
                _requests[request.Id] = (cancel, done);
                _ = done.ContinueWith(_ => _requests.TryRemove(new(request.Id, (cancel, done))), TaskScheduler.Default);
                continue;
            }

            await SendAsync(message, cancellation);

            // From revision 2026-07-28 on, a server learns of a cancellation only from the closed connection.
            if (message is JsonRpcNotification { Method: "notifications/cancelled", Params: { } parameters })
            {
                var ended = _requests.Where(entry => $"{entry.Key}" == $"{parameters["requestId"]}");
                await Task.WhenAll(ended.Select(entry => entry.Value.Cancel.CancelAsync()));
            }
        }

        await Task.WhenAll(_requests.Values.Select(request => request.Done));
    }

    private async Task SendAsync(JsonRpcMessage message, CancellationToken cancellation)
    {
        try
        {
            await router.SendMessageAsync(message, cancellation);
        }
        catch (Exception e) when (e is HttpRequestException or IOException or McpException or OperationCanceledException)
        {
            // A request must not be left waiting.
            if (message is JsonRpcRequest request && !cancellation.IsCancellationRequested)
            {
                var advice = e is HttpRequestException { StatusCode: HttpStatusCode.Unauthorized } ? $" Set {TokenSetting}." : "";
                var error = new JsonRpcErrorDetail { Code = -32000, Message = $"Ploinky did not answer: {e.Message}{advice}" };
                Tell(new JsonRpcError { Id = request.Id, Error = error });
            }
        }
    }
}
