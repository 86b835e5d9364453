using System.Diagnostics;
using System.Net;
using System.Net.ServerSentEvents;
using System.Net.WebSockets;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;

namespace Ploinky.Cli.Client;

/// <summary>
/// The running Router, used as the admin. Every refusal becomes a <see cref="PloinkyException"/> with the server's own words.
/// </summary>
internal sealed class RouterApi(Uri url, WorkspaceKeys keys)
{
    public const string Workloads = "api/v1beta/workloads";

    private static readonly JsonDocumentOptions AnyDepth = new() { MaxDepth = 1000 };
    private static readonly HttpMessageInvoker Http =
        new(new SocketsHttpHandler { UseProxy = false, UseCookies = false, AllowAutoRedirect = false });

    public Uri Url => url;

    /// <summary>The address in <c>routing.json</c> counts only while the workspace runs: later, anyone may be listening there.</summary>
    public static RouterApi? Find(Workspace workspace, Func<string, string?> settings) =>
        workspace.IsRunning && File.Exists(workspace.RoutingFile)
        && ConfigFile.Read(workspace.RoutingFile, Limit.ConfigFile with { Value = long.MaxValue })["url"] is { } address
            ? new(new(address.AsText()), new(workspace, settings))
            : null;

    public async Task<IReadOnlyList<WorkloadInfo>> WorkloadsAsync(CancellationToken cancellation)
    {
        using var response = await SendAsync(HttpMethod.Get, $"{Workloads}?all=true", null, cancellation);
        return WorkloadListReader.Read(await response.Content.ReadAsByteArrayAsync(cancellation));
    }

    /// <param name="order">The path below the workloads, such as <c>demo/restart</c>.</param>
    public Task OrderAsync(string order, CancellationToken cancellation) =>
        JsonAsync(HttpMethod.Post, $"{Workloads}/{order}", null, cancellation);

    /// <summary>The last lines of a workload's log and, when following, each new one.</summary>
    public async Task ReadLogAsync(string name, int tail, bool follow, Action<string> onLine, CancellationToken cancellation)
    {
        using var response = await SendAsync(HttpMethod.Get, $"{Workloads}/{name}/logs?tail={tail}&follow={follow}", null, cancellation);
        using var log = new StreamReader(await response.Content.ReadAsStreamAsync(cancellation));
        while (await log.ReadLineAsync(cancellation) is { } line)
        {
            onLine(line);
        }
    }

    /// <summary>Gives the lines that a workload logs while <paramref name="work"/> is done.</summary>
    public async Task FollowDuringAsync(string name, Func<Task> work, Action<string> onLine, CancellationToken cancellation)
    {
        using var over = CancellationTokenSource.CreateLinkedTokenSource(cancellation);

        // The Router sends nothing before a log's first line, so one old line is the sign that following has begun.
        var begun = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var isEmpty = await LastLinesAsync(name, 1, cancellation) is [] && begun.TrySetResult();
        var following = ReadLogAsync(
            name, isEmpty ? int.MaxValue : 1, follow: true, line => (begun.TrySetResult() ? null : onLine)?.Invoke(line), over.Token);
        try
        {
            await Task.WhenAny(begun.Task, following);
            await work();
        }
        finally
        {
            // The last lines travel on another connection than the answer.
            over.CancelAfter(TimeSpan.FromMilliseconds(300));
            await following.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    public async Task<List<string>> LastLinesAsync(string name, int count, CancellationToken cancellation)
    {
        List<string> lines = [];
        await ReadLogAsync(name, count, follow: false, lines.Add, cancellation);
        return lines;
    }

    /// <summary>Null for an answer with no body.</summary>
    public async Task<JsonNode?> JsonAsync(HttpMethod method, string path, JsonNode? body, CancellationToken cancellation)
    {
        using var response = await SendAsync(method, path, body, cancellation);
        return Parse(await response.Content.ReadAsStringAsync(cancellation));
    }

    /// <summary>The result of an MCP request to one workload or, with no name, to all together.</summary>
    public async Task<JsonNode> McpAsync(
        string? workload, string method, JsonObject parameters, CancellationToken cancellation, Action<JsonNode>? onNotification = null)
    {
        var request = new JsonObject { ["jsonrpc"] = "2.0", ["id"] = 1, ["method"] = method, ["params"] = parameters };
        using var response = await SendAsync(HttpMethod.Post, workload is null ? "mcp" : $"mcps/{workload}/mcp", request, cancellation);
        JsonNode? reply = null;
        if (response.Content.Headers.ContentType?.MediaType == "text/event-stream")
        {
            var events = SseParser.Create(await response.Content.ReadAsStreamAsync(cancellation));
            await foreach (var item in events.EnumerateAsync(cancellation))
            {
                if (Parse(item.Data) is { } message && (reply = message)["method"] is not null)
                {
                    onNotification?.Invoke(message);
                }
            }
        }
        else
        {
            reply = Parse(await response.Content.ReadAsStringAsync(cancellation));
        }

        return reply?["result"] ?? throw new PloinkyException(ComplaintIn(reply) ?? $"The Router gave no result for {method}.");
    }

    /// <summary>A successful response, whose body is still to be read.</summary>
    public async Task<HttpResponseMessage> SendAsync(HttpMethod method, string path, JsonNode? body, CancellationToken cancellation)
    {
        using var request = new HttpRequestMessage(method, new Uri(url, path));
        request.Content = body is null ? null : new StringContent(body.ToJsonString(), Encoding.UTF8, "application/json");
        request.Headers.TryAddWithoutValidation("Authorization", $"Bearer {keys.AdminToken}");
        request.Headers.TryAddWithoutValidation("Accept", "application/json, text/event-stream");
        try
        {
            var response = await Http.SendAsync(request, cancellation);
            if (response.IsSuccessStatusCode)
            {
                return response;
            }

            using var refusal = response;
            var text = await refusal.Content.ReadAsStringAsync(cancellation);
            throw new PloinkyException(refusal.StatusCode == HttpStatusCode.Unauthorized
                ? "The Router does not take this admin token. Set PLOINKY_TOKEN as it was set when Ploinky was started."
                : ComplaintIn(text.StartsWith('{') ? Parse(text) : null)
                    ?? $"The Router answered {(int)refusal.StatusCode}. {text}".Trim());
        }
        catch (HttpRequestException e)
        {
            throw NotAnswering(e);
        }
    }

    /// <summary>A WebSocket's binary messages as one stream.</summary>
    public async Task<Stream> ConnectAsync(string path, CancellationToken cancellation)
    {
        var socket = new ClientWebSocket();
        try
        {
            socket.Options.SetRequestHeader("Authorization", $"Bearer {keys.AdminToken}");
            await socket.ConnectAsync(new UriBuilder(new Uri(url, path)) { Scheme = "ws" }.Uri, Http, cancellation);
            return WebSocketStream.Create(socket, WebSocketMessageType.Binary, closeTimeout: TimeSpan.Zero);
        }
        catch (WebSocketException e)
        {
            socket.Dispose();
            throw NotAnswering(e);
        }
    }

    /// <summary>Returns once the Router knows the workloads.</summary>
    public async Task WhenHealthyAsync(TimeSpan patience, CancellationToken cancellation)
    {
        for (var started = Stopwatch.GetTimestamp(); ; await Task.Delay(20, cancellation))
        {
            try
            {
                (await SendAsync(HttpMethod.Get, "health", null, cancellation)).Dispose();
                return;
            }
            catch (PloinkyException) when (Stopwatch.GetElapsedTime(started) < patience)
            {
                // Not yet.
            }
        }
    }

    private static JsonNode? Parse(string json) => string.IsNullOrWhiteSpace(json) ? null : JsonNode.Parse(json, null, AnyDepth);

    /// <summary>From a problem, a JSON-RPC error or a plain one.</summary>
    private static string? ComplaintIn(JsonNode? body) =>
        (body?["detail"] ?? (body?["error"] is JsonObject error ? error["message"] : body?["error"]))?.ToString();

    private PloinkyException NotAnswering(Exception cause) =>
        new($"The Router at {url} does not answer: {cause.Message.TrimEnd('.')}. 'ploinky logs last' may say why.", cause);
}
