using System.Collections.Concurrent;
using System.Net;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Network;

namespace Ploinky.Testing;

/// <summary>What a <see cref="ModelServer"/> was sent.</summary>
public sealed record ModelRequest(string Path, IReadOnlyDictionary<string, string> Headers, JsonNode Body)
{
    /// <summary>The user's message, in either provider's format.</summary>
    public string Prompt =>
        Body["messages"]!.AsArray()[^1]!["content"] is var content && content is JsonArray blocks
            ? (string)blocks[0]!["text"]!
            : (string)content!;
}

/// <summary>Stands in for a model: OpenAI's chat completions and Anthropic's messages, with scripted replies.</summary>
public sealed class ModelServer : IDisposable
{
    private readonly HttpListener _listener = new();
    private readonly ConcurrentQueue<Func<HttpListenerContext, Task>> _script = new();

    public ModelServer()
    {
        _listener.Prefixes.Add($"{Url}/");
        _listener.Start();
        _ = ServeAsync();
    }

    public string Url { get; } = $"http://127.0.0.1:{Ports.Free()}";

    public ConcurrentQueue<ModelRequest> Requests { get; } = new();

    /// <summary>What the model says once the script has run out.</summary>
    public string Usual { get; set; } = "done";

    public ModelServer Says(string text, bool cut = false) => Then(context => AnswerAsync(context, text, cut));

    public ModelServer Fails(int status, string type, string message, string? retryAfter = null) => Then(context =>
    {
        if (retryAfter is not null)
        {
            context.Response.Headers["Retry-After"] = retryAfter;
        }

        return SendAsync(context, status, IsAnthropic(context)
            ? JsonSerializer.Serialize(new { type = "error", error = new { type, message }, request_id = "req_1" })
            : JsonSerializer.Serialize(new { error = new { message, type, param = (string?)null, code = type } }));
    });

    public ModelServer Sends(int status, string body) => Then(context => SendAsync(context, status, body));

    public ModelServer Hangs() => Then(_ => Task.CompletedTask);

    public void Dispose() => _listener.Abort();

    private static bool IsAnthropic(HttpListenerContext context) => context.Request.RawUrl == "/v1/messages";

    private static Task AnswerAsync(HttpListenerContext context, string text, bool cut) => SendAsync(context, 200, IsAnthropic(context)
        ? JsonSerializer.Serialize(new
        {
            id = "msg_1",
            type = "message",
            role = "assistant",
            model = "m",
            content = new[] { new { type = "text", text } },
            stop_reason = cut ? "max_tokens" : "end_turn",
            stop_sequence = (string?)null,
            usage = new { input_tokens = 1, output_tokens = 1 },
        })
        : JsonSerializer.Serialize(new
        {
            id = "chatcmpl-1",
            @object = "chat.completion",
            created = 1,
            model = "m",
            choices = new[]
            {
                new { index = 0, message = new { role = "assistant", content = text }, finish_reason = cut ? "length" : "stop" },
            },
            usage = new { prompt_tokens = 1, completion_tokens = 1, total_tokens = 2 },
        }));

    private static async Task SendAsync(HttpListenerContext context, int status, string body)
    {
        using var response = context.Response;

        // The listener drops connections unannounced, which a client that has just sent on one would take for a failure.
        (response.StatusCode, response.ContentType, response.KeepAlive) = (status, "application/json", false);
        await response.OutputStream.WriteAsync(Encoding.UTF8.GetBytes(body));
    }

    private ModelServer Then(Func<HttpListenerContext, Task> step)
    {
        _script.Enqueue(step);
        return this;
    }

    private async Task ServeAsync()
    {
        while (_listener.IsListening)
        {
            var context = await _listener.GetContextAsync();
            var (path, headers) = (context.Request.RawUrl!, context.Request.Headers);
            var byName = headers.AllKeys.ToDictionary(name => name!, name => headers[name]!, StringComparer.OrdinalIgnoreCase);
            Requests.Enqueue(new(path, byName, (await JsonNode.ParseAsync(context.Request.InputStream))!));
            var reply = path is not ("/v1/messages" or "/v1/chat/completions") ? SendAsync(context, 404, "404 page not found")
                : _script.TryDequeue(out var step) ? step(context)
                : AnswerAsync(context, Usual, cut: false);

            // The caller may have left.
            await reply.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
