using System.Net.Http.Json;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ploinky.Router.Tests.Servers;

/// <summary>A client of either era, which shows each message as it arrives and does nothing on its own.</summary>
public sealed class Client(HttpClient http, string path, JsonNode? modernCapabilities)
{
    public const string Modern = "2026-07-28";
    public const string Prefix = "io.modelcontextprotocol/";
    public const string CanElicit = """{"elicitation":{}}""";

    public string? Session { get; set; }

    public JsonNode Greeting { get; private set; } = null!;

    public Dictionary<string, string?> Headers { get; } = [];

    /// <param name="era">"modern", "legacy", or a legacy revision.</param>
    public static async Task<Client> ConnectAsync(HttpClient http, string path, string era, JsonNode capabilities)
    {
        var client = new Client(http, path, era == "modern" ? capabilities : null);
        var protocolVersion = era == "legacy" ? "2025-11-25" : era;
        var hello = new { protocolVersion, capabilities, clientInfo = new { name = "tests", version = "1" } };
        await using var feed = era == "modern" ? client.Start("server/discover") : client.Start("initialize", hello);
        client.Greeting = await feed.ResultAsync();
        client.Session = (await feed.Response).Headers.TryGetValues("Mcp-Session-Id", out var ids) ? ids.Single() : null;
        return client;
    }

    /// <summary>The <c>inputResponses</c> to a result that asks for one word.</summary>
    public static Dictionary<string, object> Answers(JsonNode asked, string word) =>
        new() { [asked["inputRequests"]!.AsObject().Single().Key] = new { action = "accept", content = new { word } } };

    /// <summary>Every request has the id 0.</summary>
    public Feed Start(string method, object? parameters = null, JsonObject? meta = null)
    {
        var body = JsonSerializer.SerializeToNode(parameters ?? new { })!.AsObject();
        Dictionary<string, string?> headers = [];
        if (modernCapabilities is not null)
        {
            meta ??= [];
            (meta[Prefix + "protocolVersion"], meta[Prefix + "clientCapabilities"]) = (Modern, modernCapabilities.DeepClone());
            (headers["MCP-Protocol-Version"], headers["Mcp-Method"]) = (Modern, method);
            headers["Mcp-Name"] = (string?)(body["name"] ?? body["uri"] ?? body["taskId"]);
        }

        if (meta is not null)
        {
            body["_meta"] = meta;
        }

        return Send(HttpMethod.Post, new { jsonrpc = "2.0", id = 0, method, @params = body }, headers);
    }

    public Feed StartCall(string name, object? arguments = null, JsonObject? meta = null) =>
        Start("tools/call", new { name, arguments = arguments ?? new { } }, meta);

    public async Task<JsonNode> ReplyAsync(string method, object? parameters = null)
    {
        await using var feed = Start(method, parameters);
        return await feed.ReplyAsync();
    }

    public async Task<JsonNode> ResultAsync(string method, object? parameters = null) =>
        Feed.ResultOf(await ReplyAsync(method, parameters));

    public async Task<string> CallAsync(string name, object? arguments = null) =>
        RawMcpClient.TextOf(await ResultAsync("tools/call", new { name, arguments = arguments ?? new { } }));

    public async Task<JsonNode> FactsAsync(string tool = "facts") => JsonNode.Parse(await CallAsync(tool))!;

    public Task WaitForFactAsync(string fact, string json, string tool = "facts") =>
        Eventually.Gives(
            async () => (await FactsAsync(tool))[fact]!.ToJsonString(), seen => seen == json, $"the server's {fact} is {json}");

    public async Task<List<string>> ToolsAsync() =>
        [.. (await ResultAsync("tools/list"))["tools"]!.AsArray().Select(tool => (string)tool!["name"]!)];

    /// <summary>Sends a notification or an answer.</summary>
    public async Task TellAsync(object message)
    {
        await using var feed = Send(HttpMethod.Post, message);
        Assert.Equal(202, (int)(await feed.Response).StatusCode);
    }

    public Task AnswerAsync(JsonNode question, string word) =>
        TellAsync(new { jsonrpc = "2.0", id = question["id"], result = new { action = "accept", content = new { word } } });

    /// <summary>Listens, in its era's way, for changes of the tools and of these resources.</summary>
    public async Task<Feed> ListenAsync(params string[] uris)
    {
        if (modernCapabilities is not null)
        {
            var listen = Start(
                "subscriptions/listen", new { notifications = new { toolsListChanged = true, resourceSubscriptions = uris } });
            var agreed = (await listen.NextAsync())["params"]!["notifications"]!;
            Assert.Equal(uris, agreed["resourceSubscriptions"]?.AsArray().GetValues<string>() ?? []);
            return listen;
        }

        await Task.WhenAll(uris.Select(uri => ResultAsync("resources/subscribe", new { uri })));
        var stream = Send(HttpMethod.Get, null);
        (await stream.Response).EnsureSuccessStatusCode();
        return stream;
    }

    public Feed Send(HttpMethod method, object? message, Dictionary<string, string?>? headers = null)
    {
        var request = new HttpRequestMessage(method, path) { Content = message is null ? null : JsonContent.Create(message) };
        Dictionary<string, string?> all =
            new(headers ?? []) { ["Accept"] = "application/json, text/event-stream", ["Mcp-Session-Id"] = Session };
        foreach (var (name, value) in Headers.Concat(all).DistinctBy(header => header.Key).Where(header => header.Value is not null))
        {
            request.Headers.TryAddWithoutValidation(name, value);
        }

        return new(http, request);
    }
}
