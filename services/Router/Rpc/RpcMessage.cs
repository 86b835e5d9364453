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

    /// <summary><c>params.uri</c> for a method about resources, and <c>params.name</c> for any other.</summary>
    public string? Name { get; init; }

    /// <summary>The workload that the caller chose, by <c>params.agent</c> or <c>params._meta.router.agent</c>.</summary>
    public string? Agent { get; init; }

    public Range? IdAt { get; init; }

    public Range? NameAt { get; init; }

    public Range? ParamsAt { get; init; }

    public Range? MetaAt { get; init; }

    public Range? ResultAt { get; init; }

    public Range? ErrorAt { get; init; }

    /// <summary>The id as it was written. Empty for a notification.</summary>
    public ReadOnlySpan<byte> Id => IdAt is { } id ? Bytes.Span[id] : default;

    public bool IsRequest => Method is not null && IdAt is not null;

    public bool IsReply => Method is null;

    /// <summary>Whether it is one of the requests that make a server work, and during which the server may ask for input.</summary>
    public bool IsCall => Method is "tools/call" or "prompts/get" or "resources/read";

    public JsonBytes IdJson => At(IdAt);

    public JsonBytes Params => At(ParamsAt);

    /// <summary><c>params._meta</c>.</summary>
    public JsonBytes Meta => At(MetaAt);

    public JsonBytes Result => At(ResultAt);

    public JsonBytes Error => At(ErrorAt);

    /// <summary>An error, or a tool's result that says it is one. The search first spares most results the parse.</summary>
    public bool IsFailure => ErrorAt is not null || (Result.Span.IndexOf("\"isError\""u8) >= 0 && Result["isError"].IsTrue);

    public long? ErrorCode => Error["code"].Integer;

    /// <summary>The reply of a request that has nothing to tell.</summary>
    public static RpcMessage Done { get; } = Success(JsonBytes.EmptyObject);

    /// <summary>Like every request, it gets its id when it is sent.</summary>
    public static RpcMessage RequestWith(string method, JsonBytes parameters) => Compose(JsonBytes.Object(
        ("jsonrpc", JsonBytes.Of("2.0")), ("id", JsonBytes.Of(0)), ("method", JsonBytes.Of(method)), ("params", parameters)));

    public static RpcMessage Request(string method, JsonObject? parameters) =>
        RequestWith(method, new JsonBytes(JsonSerializer.SerializeToUtf8Bytes(parameters ?? [], Plain)));

    public static RpcMessage Notification(string method, JsonBytes parameters = default) =>
        Compose(JsonBytes.Object(("jsonrpc", JsonBytes.Of("2.0")), ("method", JsonBytes.Of(method)), ("params", parameters)));

    public static RpcMessage Cancellation(JsonBytes id) => Notification("notifications/cancelled", JsonBytes.Object(("requestId", id)));

    /// <summary>A reply. Like every reply, it gets its id when it is written.</summary>
    public static RpcMessage Success(JsonNode result) => Success(new JsonBytes(JsonSerializer.SerializeToUtf8Bytes(result, Plain)));

    public static RpcMessage Success(JsonBytes result) => Reply("result", result);

    public static RpcMessage Failed(GatewayException failure) => Reply("error", JsonBytes.Object(
        ("code", JsonBytes.Of(failure.RpcCode)),
        ("message", JsonBytes.Of(failure.Message)),
        ("data", failure.Details.With(("reason", JsonBytes.Of(JsonNamingPolicy.SnakeCaseLower.ConvertName($"{failure.Failure}")))))));

    public JsonObject? ReadParams() => Read(ParamsAt) as JsonObject;

    public JsonNode? ReadResult() => Read(ResultAt);

    public JsonObject? ReadError() => Read(ErrorAt) as JsonObject;

    public RpcMessage WithName(string name) => name == Name ? this : With(NameAt!.Value, JsonBytes.Of(name));

    public RpcMessage WithId(JsonBytes id) => With(IdAt!.Value, id);

    /// <summary>As <see cref="JsonBytes.With"/>, on <see cref="Params"/>.</summary>
    public RpcMessage WithParams(params ReadOnlySpan<(string Name, JsonBytes Value)> changes) => ParamsAt is { } at
        ? With(at, Params.With(changes))
        : Compose(new JsonBytes(Bytes.TrimStart(" \t\r\n"u8)).With(("params", JsonBytes.Object(changes))));

    public RpcMessage WithMeta(params ReadOnlySpan<(string Name, JsonBytes Value)> changes) =>
        MetaAt is { } at ? With(at, Meta.With(changes)) : WithParams(("_meta", JsonBytes.Object(changes)));

    public RpcMessage WithResult(params ReadOnlySpan<(string Name, JsonBytes Value)> changes) =>
        With(ResultAt!.Value, Result.With(changes));

    public RpcMessage WithErrorCode(int code) => With(ErrorAt!.Value, Error.With(("code", JsonBytes.Of(code))));

    public byte[] ToBytesWithId(ReadOnlySpan<byte> id) => Splice(IdAt!.Value, id);

    public int LengthWithId(ReadOnlySpan<byte> id) => Bytes.Length - Id.Length + id.Length;

    public void WriteWithId(IBufferWriter<byte> output, ReadOnlySpan<byte> id)
    {
        output.Write(Bytes.Span[..IdAt!.Value.Start]);
        output.Write(id);
        output.Write(Bytes.Span[IdAt.Value.End..]);
    }

    private static RpcMessage Compose(JsonBytes message) => RpcParser.Parse(message.ToArray(), int.MaxValue);

    private static RpcMessage Reply(string outcome, JsonBytes value) =>
        Compose(JsonBytes.Object(("jsonrpc", JsonBytes.Of("2.0")), ("id", JsonBytes.Literal("null")), (outcome, value)));

    private JsonBytes At(Range? at) => at is { } range ? new(Bytes[range]) : default;

    private RpcMessage With(Range at, JsonBytes value) => RpcParser.Parse(Splice(at, value.Span), int.MaxValue);

    private JsonNode? Read(Range? at) => at is { } range ? JsonNode.Parse(Bytes.Span[range], documentOptions: AnyDepth) : null;

    private byte[] Splice(Range at, ReadOnlySpan<byte> value) => [.. Bytes.Span[..at.Start], .. value, .. Bytes.Span[at.End..]];
}
