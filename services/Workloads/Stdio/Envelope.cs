using System.Runtime.InteropServices;
using System.Text.Json;
using Ploinky.Core.Files;

namespace Ploinky.Workloads.Stdio;

/// <summary>The little of a JSON-RPC message that says whose it is.</summary>
/// <param name="Method">Null for a reply.</param>
/// <param name="Id">As JSON. Null for a notification.</param>
internal sealed record Envelope(string? Method, string? Id)
{
    private static readonly JsonDocumentOptions AnyDepth = new() { MaxDepth = 1000 };

    /// <summary>The id, if it is a whole number, as a Router's are.</summary>
    public long? Number { get; private init; }

    /// <summary>The Router's request that a notification names.</summary>
    public long? About { get; private init; }

    /// <summary>As JSON.</summary>
    public string? Resource { get; private init; }

    /// <summary>Null for what cannot be read.</summary>
    public static Envelope? Of(byte[] line)
    {
        try
        {
            using var json = JsonDocument.Parse(line, AnyDepth);
            var (id, method) = (Find(json.RootElement, "id"), Find(json.RootElement, "method")?.GetString());
            var parameters = Find(json.RootElement, "params");
            return new(method, id?.GetRawText())
            {
                Number = Whole(id),
                Resource = Find(parameters, "uri")?.GetRawText(),
                About = Whole(method switch
                {
                    "notifications/progress" => Find(parameters, "progressToken"),
                    "notifications/cancelled" => Find(parameters, "requestId"),
                    _ => Find(Find(parameters, "_meta"), "io.modelcontextprotocol/subscriptionId"),
                }),
            };
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException)
        {
            return null;
        }
    }

    /// <summary>The members of a batch, which may be for different Routers. Anything else is one message.</summary>
    public static byte[][] Unbatch(byte[] line)
    {
        try
        {
            return line.AsSpan().TrimStart(" \t\r"u8) is [(byte)'[', ..]
                ? [.. JsonElement.Parse(line, AnyDepth).EnumerateArray().Select(member => JsonMarshal.GetRawUtf8Value(member).ToArray())]
                : [line];
        }
        catch (JsonException)
        {
            return [line];
        }
    }

    /// <summary>The result of a reply that could be read, as JSON.</summary>
    public static string? ResultOf(byte[] line) => Find(JsonElement.Parse(line, AnyDepth), "result")?.GetRawText();

    public static byte[] Success(string? id, string result) => Reply(id, "result", result);

    public static byte[] Failure(string? id, string message) =>
        Reply(id, "error", JsonSerializer.Serialize(new { code = -32000, message }));

    public static byte[] Cancellation(long id) =>
        JsonSerializer.SerializeToUtf8Bytes(new { jsonrpc = "2.0", method = "notifications/cancelled", @params = new { requestId = id } });

    private static byte[] Reply(string? id, string outcome, string json) =>
        System.Text.Encoding.UTF8.GetBytes($$"""{"jsonrpc":"2.0","id":{{id}},"{{outcome}}":{{json}}}""");

    private static JsonElement? Find(JsonElement? json, string name) =>
        json is { ValueKind: JsonValueKind.Object } parent
        && HalfPairs.FindMember(parent, name) is { ValueKind: not JsonValueKind.Undefined } member
            ? member
            : null;

    private static long? Whole(JsonElement? json) =>
        json is { ValueKind: JsonValueKind.Number } number && number.TryGetInt64(out var whole) ? whole : null;
}
