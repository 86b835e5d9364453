using System.Buffers;
using System.Text.Json;
using ModelContextProtocol;
using ModelContextProtocol.Protocol;
using Ploinky.AgentServer.Commands;
using Ploinky.AgentServer.Hosting;

namespace Ploinky.AgentServer.Mcp;

/// <summary>
/// Answers the Router's <c>tools/call</c> in plain JSON, or as an event stream once the command reports progress. The SDK builds a whole
/// server for each request, which costs a tenth of a spawn. It still gets every other message, and every call that is to be refused.
/// </summary>
internal sealed class DirectCalls(Tools tools, AgentSettings settings)
{
    public async Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        var request = context.Request;
        if (!HttpMethods.IsPost(request.Method) || request.Path != "/mcp" || request.ContentLength is not (> 0 and < int.MaxValue)
            || request.Headers["MCP-Protocol-Version"].ToString() is not ("2025-06-18" or "2025-11-25"))
        {
            await next(context);
            return;
        }

        var body = (await request.BodyReader.ReadAtLeastAsync((int)request.ContentLength, context.RequestAborted)).Buffer;
        if (Accept(body, context) is not var (id, run))
        {
            request.BodyReader.AdvanceTo(body.Start);
            await next(context);
            return;
        }

        request.BodyReader.AdvanceTo(body.End);
        var result = await tools.RunAsync(run, context, context.RequestAborted);
        await SendAsync(context, isLast: true, json =>
        {
            json.WritePropertyName("id");
            id.WriteTo(json);
            json.WritePropertyName("result");
            WriteResult(json, result);
        });
    }

    private static JsonElement? Member(JsonElement? parent, string name) =>
        parent is { ValueKind: JsonValueKind.Object } owner && owner.TryGetProperty(name, out var member) ? member : null;

    private static Func<string, Task> ProgressTo(HttpContext context, JsonElement token)
    {
        var step = 0;
        return line => SendAsync(context, isLast: false, json =>
        {
            json.WriteString("method", NotificationMethods.ProgressNotification);
            json.WriteStartObject("params");
            json.WritePropertyName("progressToken");
            token.WriteTo(json);
            json.WriteNumber("progress", ++step);
            json.WriteString("message", line);
            json.WriteEndObject();
        });
    }

    private static async Task SendAsync(HttpContext context, bool isLast, Action<Utf8JsonWriter> writeMembers)
    {
        var response = context.Response;
        var line = Payload.Line(json =>
        {
            json.WriteString("jsonrpc", "2.0");
            writeMembers(json);
        });
        if (isLast && !response.HasStarted)
        {
            (response.ContentType, response.ContentLength) = ("application/json", line.Length);
            await response.BodyWriter.WriteAsync(line, context.RequestAborted);
            return;
        }

        if (!response.HasStarted)
        {
            response.ContentType = "text/event-stream";
            await response.StartAsync(context.RequestAborted);
        }

        response.BodyWriter.Write("event: message\ndata: "u8);
        response.BodyWriter.Write(line.Span);
        response.BodyWriter.Write("\n"u8);
        await response.BodyWriter.FlushAsync(context.RequestAborted);
    }

    private (JsonElement Id, CommandRun Run)? Accept(ReadOnlySequence<byte> body, HttpContext context)
    {
        try
        {
            var reader = new Utf8JsonReader(body);
            var message = JsonElement.ParseValue(ref reader);
            var parameters = Member(message, "params");
            var (arguments, token) = (Member(parameters, "arguments"), Member(Member(parameters, "_meta"), "progressToken"));
            return !reader.Read() && Member(message, "jsonrpc")?.GetString() == "2.0"
                && Member(message, "method")?.GetString() == RequestMethods.ToolsCall
                && Member(message, "id") is { ValueKind: JsonValueKind.Number } id
                && Member(parameters, "name")?.GetString() is { } name
                && arguments is null or { ValueKind: JsonValueKind.Object } && token is null or { ValueKind: JsonValueKind.Number }
                    ? (id, tools.Prepare(name, arguments, new(id.GetInt64()), context.Request.Headers) with
                    {
                        OnProgress = token is null ? null : ProgressTo(context, token.Value),
                    })
                    : null;
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException or FormatException or McpProtocolException)
        {
            return null;
        }
    }

    private void WriteResult(Utf8JsonWriter json, CallToolResult result)
    {
        json.WriteStartObject();
        json.WriteStartArray("content");
        foreach (var block in result.Content.Cast<TextContentBlock>())
        {
            json.WriteStartObject();
            json.WriteString("type", "text");
            json.WriteString("text", block.Text);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        if (result.IsError is { } isError)
        {
            json.WriteBoolean("isError", isError);
        }

        if (result.Meta is { } meta)
        {
            json.WritePropertyName("_meta");
            meta.WriteTo(json);
        }

        json.WriteStartObject("metadata");
        json.WriteString("agent", settings.Name);
        json.WriteEndObject();
        json.WriteEndObject();
    }
}
