using System.Buffers;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Tests.Rpc;

public sealed class RelayFuzzTests
{
    private const int Depth = 64;

    private static readonly string[] Examples =
    [
        """{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"n","arguments":{"a":[1]},"_meta":{"router":{"agent":"a"}}}}""",
        """ { "params" : { "uri" : "x://y", "agent" : "b" }, "method" : "resources/read", "id" : "é", "jsonrpc" : "2.0" } """,
        """{"jsonrpc":"2.0","id":-1.5e3,"result":{"content":[{"type":"text","text":"\n"}],"isError":true},"x":"y"}""",
        """{"jsonrpc":"2.0","id":null,"error":{"code":-32000,"message":"m"}}""",
        """[{"jsonrpc":"2.0","method":"ping"},7,{"jsonrpc":"2.0","id":2,"method":"ping"}]""",
    ];

    private static readonly string[] Tokens =
    [
        "[…]", "{\"a\":…}", "\"k№\":0,", "\"id\":2,", "\"\\u0069d\":3,", "\"name\":\"m\",", "\"params\":{},", "\"method\":7,",
        "\"_meta\":1,", "\"result\":null,", "\"\\ud800\":1,", "\"\\udc00x\":[],", "\"isError\":false,", "\"code\":1,", "null", "0,", ",",
        ":", "/**/", "\"…\"",
    ];

    [Fact]
    public void Damaged_messages_are_read_as_System_Text_Json_reads_them() => new Fuzzer(Examples, Tokens, Check).Run(inputs: 4_000);

    [Theory]
    [InlineData("""{"jsonrpc":"2.0","id":1,"\ud800":1,"method":"m","params":{"name":"n"}}""")]
    [InlineData("""{"jsonrpc":"2.0","id":1,"method":"m","params":{"\udc00":1,"name":"n"}}""")]
    public void A_key_that_is_half_of_a_surrogate_pair_is_an_unknown_key_like_any_other(string json) =>
        Assert.Equal("n", RpcParser.Parse(Encoding.UTF8.GetBytes(json), Depth).Name);

    [Fact]
    public void A_name_that_holds_half_of_a_surrogate_pair_is_an_invalid_request() => Assert.Equal(
        Failure.InvalidRequest,
        Assert.Throws<GatewayException>(
            () => RpcParser.Parse("""{"jsonrpc":"2.0","method":"m","params":{"name":"\ud800"}}"""u8.ToArray(), Depth)).Failure);

    [Fact]
    public void The_depth_limit_is_exact()
    {
        static byte[] Nested(int levels) => Encoding.UTF8.GetBytes(
            $"{{\"jsonrpc\":\"2.0\",\"id\":1,\"result\":{new string('[', levels - 1)}{new string(']', levels - 1)}}}");

        Assert.True(RpcParser.Parse(Nested(Depth), Depth).IsReply);
        Assert.Contains(
            "64 levels. Set PLOINKY_MAX_JSON_DEPTH",
            Assert.Throws<GatewayException>(() => RpcParser.Parse(Nested(Depth + 1), Depth)).Message);
    }

    [Fact]
    public void A_syntax_error_at_the_deepest_level_is_not_blamed_on_the_limit() => Assert.Equal(
        Failure.NotJson,
        Assert.Throws<GatewayException>(() => RpcParser.Parse(Encoding.UTF8.GetBytes($"{new string('[', Depth)}?"), Depth)).Failure);

    private static void Check(string text)
    {
        // Latin-1 turns what is not ASCII into bytes that are not UTF-8.
        var bytes = (text.Length % 8 == 0 ? Encoding.Latin1 : Encoding.UTF8).GetBytes(text);
        var (whole, shallow) = (ParseOrNull(bytes, maxDepth: 1000), ParseOrNull(bytes, Depth));
        try
        {
            if (RpcParser.SplitBatch(bytes, Depth) is { } batch)
            {
                Assert.Equal(shallow?.EnumerateArray().Select(Raw), batch.Select(member => Encoding.UTF8.GetString(member.Span)));
                return;
            }

            var message = RpcParser.Parse(bytes, Depth);
            Compare(Assert.NotNull(shallow), message);
        }
        catch (GatewayException e) when (e.Message.Contains("PLOINKY_MAX_JSON_DEPTH", StringComparison.Ordinal))
        {
            Assert.Null(shallow);
            Assert.True(bytes.Count(b => b is (byte)'[' or (byte)'{') > Depth);
        }
        catch (GatewayException e)
        {
            var isJson = whole is not null && System.Text.Unicode.Utf8.IsValid(bytes);
            Assert.True(isJson ? e.RpcCode == -32600 : e.RpcCode == -32700, e.Message);
            Assert.True(RpcMessage.Failed(e).IsFailure);
        }
    }

    private static void Compare(JsonElement expected, RpcMessage message)
    {
        Assert.Equal(Member(expected, "method")?.GetString(), message.Method);
        Assert.Equal(Raw(Member(expected, "id")), message.IdJson.ToString());
        Assert.Equal(Raw(Member(expected, "params")), message.Params.ToString());
        Assert.Equal(Raw(Member(Member(expected, "params"), "_meta")), message.Meta.ToString());
        Assert.Equal(Raw(Member(Member(expected, "error"), "code")), message.Error["code"].ToString());
        Assert.Equal(
            Member(expected, "error") is not null || Member(Member(expected, "result"), "isError")?.ValueKind == JsonValueKind.True,
            message.IsFailure);
        if (message.IsRequest)
        {
            var line = new ArrayBufferWriter<byte>();
            line.WriteOnOneLine(message.WithMeta(("added", JsonBytes.True)).ToBytesWithId("42"u8));
            var relayed = JsonElement.Parse(line.WrittenSpan, new() { MaxDepth = 1000 });
            Assert.Equal("42", Raw(Member(relayed, "id")));
            Assert.Equal("true", Raw(Member(Member(Member(relayed, "params"), "_meta"), "added")));
            Assert.Equal(
                Raw(Member(Member(expected, "params"), "arguments")).Replace("\r", "").Replace("\n", ""),
                Raw(Member(Member(relayed, "params"), "arguments")));
        }
    }

    private static JsonElement? ParseOrNull(byte[] bytes, int maxDepth)
    {
        try
        {
            return JsonElement.Parse(bytes, new() { MaxDepth = maxDepth });
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static JsonElement? Member(JsonElement? owner, string name) => owner is { ValueKind: JsonValueKind.Object } found
        ? found.EnumerateObject().Where(member => HasName(member, name)).Select(member => (JsonElement?)member.Value).LastOrDefault()
        : null;

    private static bool HasName(JsonProperty member, string name) =>
        !Encoding.UTF8.GetString(JsonMarshal.GetRawUtf8PropertyName(member)).Contains(@"\ud", StringComparison.OrdinalIgnoreCase)
        && member.NameEquals(name);

    private static string Raw(JsonElement value) => Encoding.UTF8.GetString(JsonMarshal.GetRawUtf8Value(value));

    private static string Raw(JsonElement? value) => value is { } found ? Raw(found) : "";
}
