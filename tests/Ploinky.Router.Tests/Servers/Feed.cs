using System.Net.ServerSentEvents;
using System.Text.Json.Nodes;

namespace Ploinky.Router.Tests.Servers;

/// <summary>The messages of one response. Disposing of it hangs up.</summary>
public sealed class Feed : IAsyncDisposable
{
    private readonly CancellationTokenSource _hangUp = new(Eventually.Deadline);
    private IAsyncEnumerator<SseItem<string>>? _events;

    public Feed(HttpClient http, HttpRequestMessage request) =>
        Response = http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, _hangUp.Token);

    public Task<HttpResponseMessage> Response { get; }

    public static JsonNode ResultOf(JsonNode reply) => reply["result"] ?? throw new InvalidOperationException(reply.ToJsonString());

    public async Task<string> NextTextAsync()
    {
        var response = await Response;
        if (response.Content.Headers.ContentType?.MediaType != "text/event-stream")
        {
            return await response.Content.ReadAsStringAsync();
        }

        _events ??= SseParser.Create(await response.Content.ReadAsStreamAsync()).EnumerateAsync(_hangUp.Token).GetAsyncEnumerator();
        return await _events.MoveNextAsync() ? _events.Current.Data : throw new EndOfStreamException();
    }

    public async Task<JsonNode> NextAsync() => JsonNode.Parse(await NextTextAsync())!;

    /// <summary>The messages up to and with the first of this method or, with none given, the reply.</summary>
    public async Task<List<JsonNode>> UntilAsync(string? method = null)
    {
        List<JsonNode> messages = [await NextAsync()];
        while (messages[^1]["method"] is { } seen && (string?)seen != method)
        {
            messages.Add(await NextAsync());
        }

        return messages;
    }

    public async Task<JsonNode> ReplyAsync() => (await UntilAsync())[^1];

    public async Task<JsonNode> ResultAsync() => ResultOf(await ReplyAsync());

    public async Task<string> TextAsync() => RawMcpClient.TextOf(await ResultAsync());

    public async ValueTask DisposeAsync()
    {
        // A read that is cancelled closes the connection, where disposing alone would drain it first.
        var reading = _hangUp.IsCancellationRequested ? Task.CompletedTask : NextTextAsync();
        await _hangUp.CancelAsync();
        await reading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        (Response.IsCompletedSuccessfully ? await Response : null)?.Dispose();
    }
}
