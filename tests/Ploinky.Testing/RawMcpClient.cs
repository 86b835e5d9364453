using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ploinky.Testing;

/// <summary>JSON-RPC over Streamable HTTP with nothing in between, so that a test sees exactly what was sent.</summary>
public sealed class RawMcpClient(HttpClient http, string path)
{
    private static readonly JsonDocumentOptions AnyDepth = new() { MaxDepth = 1000 };

    private int _lastId;

    /// <summary>Sent as <c>Mcp-Session-Id</c> when set.</summary>
    public string? Session { get; set; }

    /// <summary>The text of a tool result's first item.</summary>
    public static string TextOf(JsonNode? result) => (string)result!["content"]![0]!["text"]!;

    /// <summary>Every JSON-RPC message in a response, whether it is JSON or an event stream.</summary>
    public static async Task<List<JsonNode>> MessagesAsync(HttpResponseMessage response)
    {
        var body = await response.Content.ReadAsStringAsync();
        var documents = response.Content.Headers.ContentType?.MediaType == "text/event-stream"
            ? body.Split('\n').Where(line => line.StartsWith("data:", StringComparison.Ordinal)).Select(line => line[5..])
            : [body];
        return [.. documents.Where(json => !string.IsNullOrWhiteSpace(json)).Select(json => JsonNode.Parse(json, null, AnyDepth)!)];
    }

    public Task<HttpResponseMessage> PostAsync(string body, CancellationToken cancellation = default)
    {
        var content = new StringContent(body, Encoding.UTF8, "application/json");
        var request = new HttpRequestMessage(HttpMethod.Post, path) { Content = content };
        request.Headers.Add("Accept", "application/json, text/event-stream");
        if (Session is not null)
        {
            request.Headers.Add("Mcp-Session-Id", Session);
        }

        return http.SendAsync(request, cancellation);
    }

    /// <summary>The whole reply, with its <c>result</c> or <c>error</c>. Parameters are an anonymous object or a JSON node.</summary>
    public async Task<JsonNode> SendAsync(string method, object? parameters = null, CancellationToken cancellation = default)
    {
        var message = new { jsonrpc = "2.0", id = Interlocked.Increment(ref _lastId), method, @params = parameters ?? new { } };
        using var response = await PostAsync(JsonSerializer.Serialize(message), cancellation);
        return (await MessagesAsync(response))[^1];
    }

    /// <summary>The reply's result. A JSON-RPC error fails the test.</summary>
    public async Task<JsonNode> ResultAsync(string method, object? parameters = null, CancellationToken cancellation = default)
    {
        var reply = await SendAsync(method, parameters, cancellation);
        Assert.True(reply["result"] is not null, $"{method} failed: {reply.ToJsonString()}");
        return reply["result"]!;
    }

    public Task<JsonNode> CallAsync(string tool, object? arguments = null, CancellationToken cancellation = default) =>
        ResultAsync("tools/call", new { name = tool, arguments = arguments ?? new { } }, cancellation);

    /// <summary>The text that a tool answers. <c>isError</c> fails the test.</summary>
    public async Task<string> CallTextAsync(string tool, object? arguments = null)
    {
        var result = await CallAsync(tool, arguments);
        Assert.False((bool?)result["isError"] == true, $"{tool} failed: {result.ToJsonString()}");
        return TextOf(result);
    }
}
