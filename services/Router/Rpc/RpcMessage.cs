using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ploinky.Router.Rpc;

/// <summary>
/// A JSON-RPC message as the bytes that arrived, with the places of the few parts that the Router reads.
/// Passing it on splices those bytes, so whatever the Router does not know survives.
/// </summary>
internal sealed record RpcMessage(ReadOnlyMemory<byte> Bytes)
{
    // Depth was checked when the bytes were parsed.
    private static readonly JsonDocumentOptions AnyDepth = new() { MaxDepth = int.MaxValue };

    /// <summary>Escapes no more than JSON needs. Nothing that is written with it is put into a page.</summary>
    public static JsonSerializerOptions Plain { get; } = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping, MaxDepth = 1000 };

    public string? Method { get; init; }

    /// <summary><c>params.name</c> or, failing that, <c>params.uri</c>.</summary>
    public string? Name { get; init; }

    /// <summary>The workload that the caller chose, by <c>params.agent</c> or <c>params._meta.router.agent</c>.</summary>
    public string? Agent { get; init; }

    public Range? IdAt { get; init; }

    public Range? NameAt { get; init; }

    public Range? ParamsAt { get; init; }

    public Range? ResultAt { get; init; }

    public Range? ErrorAt { get; init; }

    /// <summary>The id as it was written. Empty for a notification.</summary>
    public ReadOnlySpan<byte> Id => IdAt is { } id ? Bytes.Span[id] : default;

    public bool IsRequest => Method is not null && IdAt is not null;

    public bool IsReply => Method is null;

    public static RpcMessage Request(string method, JsonObject? parameters) =>
        Compose(new() { ["jsonrpc"] = "2.0", ["id"] = 0, ["method"] = method, ["params"] = parameters ?? [] });

    public static RpcMessage Notification(string method, JsonObject? parameters = null) =>
        Compose(new() { ["jsonrpc"] = "2.0", ["method"] = method, ["params"] = parameters ?? [] });

    /// <summary>A reply. Like every reply, it gets its id when it is written.</summary>
    public static RpcMessage Success(JsonNode result) => Compose(new() { ["jsonrpc"] = "2.0", ["id"] = null, ["result"] = result });

    public static RpcMessage Failed(GatewayException failure) => Compose(new()
    {
        ["jsonrpc"] = "2.0",
        ["id"] = null,
        ["error"] = new JsonObject
        {
            ["code"] = failure.RpcCode,
            ["message"] = failure.Message,
            ["data"] = new JsonObject { ["reason"] = JsonNamingPolicy.SnakeCaseLower.ConvertName(failure.Failure.ToString()) },
        },
    });

    public JsonObject? ReadParams() => Read(ParamsAt) as JsonObject;

    public JsonNode? ReadResult() => Read(ResultAt);

    public JsonObject? ReadError() => Read(ErrorAt) as JsonObject;

    public RpcMessage WithName(string name) =>
        name == Name ? this : RpcParser.Parse(Splice(NameAt!.Value, JsonSerializer.SerializeToUtf8Bytes(name, Plain)), int.MaxValue);

    public byte[] ToBytesWithId(ReadOnlySpan<byte> id) => Splice(IdAt!.Value, id);

    public int LengthWithId(ReadOnlySpan<byte> id) => Bytes.Length - Id.Length + id.Length;

    public void WriteWithId(IBufferWriter<byte> output, ReadOnlySpan<byte> id)
    {
        output.Write(Bytes.Span[..IdAt!.Value.Start]);
        output.Write(id);
        output.Write(Bytes.Span[IdAt.Value.End..]);
    }

    private static RpcMessage Compose(JsonObject message) =>
        RpcParser.Parse(JsonSerializer.SerializeToUtf8Bytes(message, Plain), int.MaxValue);

    private JsonNode? Read(Range? at) => at is { } range ? JsonNode.Parse(Bytes.Span[range], documentOptions: AnyDepth) : null;

    private byte[] Splice(Range at, ReadOnlySpan<byte> value) => [.. Bytes.Span[..at.Start], .. value, .. Bytes.Span[at.End..]];
}
