using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using ModelContextProtocol;
using ModelContextProtocol.Protocol;

namespace Ploinky.Explorer.Mcp;

/// <summary>
/// Answers a well-formed <c>tools/call</c> in plain JSON. The SDK builds a whole server for each stateless request, which costs
/// several times what a small read does. It still gets every other message, and every call in a later revision of the protocol.
/// </summary>
internal sealed class DirectCalls(RequestDelegate next, Toolbox toolbox)
{
    private const int Segment = 64 * 1024;

    private static readonly JsonWriterOptions Unescaped = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private static readonly JsonTypeInfo ResultType = McpJsonUtilities.DefaultOptions.GetTypeInfo(typeof(CallToolResult));

    public async Task InvokeAsync(HttpContext context)
    {
        var request = context.Request;
        if (!HttpMethods.IsPost(request.Method)
            || request.Path != FileServer.Route
            || request.ContentLength is not (> 0 and < int.MaxValue)
            || !IsPlainRevision(request.Headers["MCP-Protocol-Version"].ToString()))
        {
            await next(context);
            return;
        }

        var body = (await request.BodyReader.ReadAtLeastAsync((int)request.ContentLength, context.RequestAborted)).Buffer;
        if (Parse(body) is not var (id, call))
        {
            request.BodyReader.AdvanceTo(body.Start);
            await next(context);
            return;
        }

        request.BodyReader.AdvanceTo(body.End);
        var result = await toolbox.CallAsync(call, context.RequestAborted);

        context.Response.ContentType = "application/json";
        if (result is { IsError: null, Content: [TextContentBlock { Text: { Length: > 16 * Segment } text }] })
        {
            await WriteLongTextAsync(context, id, text);
            return;
        }

        var reply = new ArrayBufferWriter<byte>();
        Write(reply, id, result);
        context.Response.ContentLength = reply.WrittenCount;
        await context.Response.BodyWriter.WriteAsync(reply.WrittenMemory);
    }

    // Later revisions put more into each request and result.
    private static bool IsPlainRevision(string revision) => revision is "" or "2024-11-05" or "2025-03-26" or "2025-06-18" or "2025-11-25";

    private static (JsonElement Id, CallToolRequestParams Call)? Parse(ReadOnlySequence<byte> body)
    {
        try
        {
            var reader = new Utf8JsonReader(body);
            return JsonSerializer.Deserialize(ref reader, ExplorerJson.Compact.CallMessage) is
            {
                Jsonrpc: "2.0",
                Method: "tools/call",
                Id: { ValueKind: JsonValueKind.Number or JsonValueKind.String } id,
                Params: { Name: { } name } call,
            }
                ? (id, new() { Name = name, Arguments = call.Arguments })
                : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static void Write(IBufferWriter<byte> output, JsonElement id, CallToolResult result)
    {
        using var json = new Utf8JsonWriter(output, Unescaped);
        json.WriteStartObject();
        json.WriteString("jsonrpc"u8, "2.0"u8);
        json.WritePropertyName("id"u8);
        id.WriteTo(json);
        json.WritePropertyName("result"u8);
        JsonSerializer.Serialize(json, result, ResultType);
        json.WriteEndObject();
    }

    /// <summary>To escape a text in one piece the writer rents twelve bytes for each character, and its pool then keeps them.</summary>
    private static async Task WriteLongTextAsync(HttpContext context, JsonElement id, string text)
    {
        var output = context.Response.BodyWriter;
        await context.Response.StartAsync(context.RequestAborted);
        output.Write(Encoding.UTF8.GetBytes($$"""{"jsonrpc":"2.0","id":{{id.GetRawText()}},"result":{"content":[{"type":"text","text":"""));
        await using var json = new Utf8JsonWriter(output, Unescaped);
        for (var at = 0; at < text.Length; at += Segment)
        {
            json.WriteStringValueSegment(text.AsSpan(at, Math.Min(Segment, text.Length - at)), isFinalSegment: at + Segment >= text.Length);
            json.Flush();
            await output.FlushAsync(context.RequestAborted);
        }

        output.Write("}]}}"u8);
    }
}

internal sealed record CallMessage(string? Jsonrpc, JsonElement Id, string? Method, CallParameters? Params);

internal sealed record CallParameters(string? Name, Dictionary<string, JsonElement>? Arguments);
