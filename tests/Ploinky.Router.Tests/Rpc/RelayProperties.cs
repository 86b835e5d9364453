using System.Buffers;
using System.Text;
using System.Text.Json.Nodes;
using CsCheck;
using Ploinky.Router.Links;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Lines;

namespace Ploinky.Router.Tests.Rpc;

public sealed class RelayProperties
{
    private static readonly Gen<string> Text = Gen.String[Gen.Char["aé\"\\{}:,\n"], 0, 5];

    private static readonly Gen<JsonNode?> Value = Gen.Recursive<JsonNode?>((depth, value) => depth > 2
        ? Text.Select(text => (JsonNode?)text)
        : Gen.OneOf(
            Gen.Int.Select(number => (JsonNode?)number),
            value.Array[0, 3].Select(items => (JsonNode?)new JsonArray(items)),
            Gen.Select(Gen.OneOf("id", "name", "method", "x"), value, (key, item) => (JsonNode?)new JsonObject { [key] = item })));

    [Fact]
    public void Changing_the_id_and_name_changes_nothing_else() => Gen.Select(Text, Value, Value).Check(1000, sample =>
    {
        var (name, before, arguments) = sample;
        var message = new JsonObject
        {
            ["extra"] = before?.DeepClone(),
            ["params"] = new JsonObject { ["arguments"] = arguments?.DeepClone(), ["name"] = "old" },
            ["id"] = name,
            ["method"] = "tools/call",
            ["jsonrpc"] = "2.0",
        };
        var relayed = RpcParser.Parse(Encoding.UTF8.GetBytes(message.ToJsonString()), 64).WithName(name).ToBytesWithId("42"u8);

        (message["id"], message["params"]!["name"]) = (42, name);
        Assert.True(JsonNode.DeepEquals(message, JsonNode.Parse(relayed)));
    });

    [Fact]
    public void Changing_a_member_of_raw_json_is_the_same_as_changing_it_in_a_tree() =>
        Gen.Select(Gen.Dictionary(Text, Value)[0, 4], Text, Value, Gen.Bool, Gen.Bool).Check(1000, sample =>
        {
            var (members, name, value, removes, isIndented) = sample;
            var tree = new JsonObject(members.Select(member => KeyValuePair.Create(member.Key, member.Value?.DeepClone())));
            var raw = JsonBytes.Literal(tree.ToJsonString(new() { WriteIndented = isIndented }));
            Assert.Equal(tree.Select(member => member.Key), raw.Members().Select(member => member.Name));
            Assert.Equal(tree.ContainsKey(name), !raw[name].IsMissing);

            var changed = raw.With((name, removes ? default : JsonBytes.Literal(value!.ToJsonString())));
            tree[name] = value?.DeepClone();
            _ = removes && tree.Remove(name);
            Assert.True(JsonNode.DeepEquals(tree, JsonNode.Parse(changed.Span)));
        });

    [Fact]
    public void Any_text_survives_a_header() => Gen.OneOf(Text, Gen.String[Gen.Char[" a=?"], 0, 4].Select(end => $"=?base64?{end}"))
        .Check(1000, text =>
        {
            var header = McpHeaders.Encode(text);
            Assert.Equal(text, McpHeaders.Decode(header));
            Assert.Matches(@"\A[!-~]([ -~]*[!-~])?\z", header);
        });

    [Fact]
    public void Lines_decode_the_same_however_their_bytes_are_cut_and_a_long_one_is_never_held() =>
        Gen.Select(Gen.String[Gen.Char["ab"], 0, 600].Array[1, 4], Gen.Int[1, 200]).Check(300, sample =>
        {
            const int Most = 300;
            var (lines, packet) = sample;
            var (decoder, buffer) = (new LineDecoder(Most), ReadOnlySequence<byte>.Empty);
            List<(string, bool)> decoded = [];
            foreach (var bytes in Encoding.UTF8.GetBytes(string.Concat(lines.Select(line => line + '\n'))).Chunk(packet))
            {
                buffer = new([.. buffer.ToArray(), .. bytes]);
                while (decoder.TryRead(ref buffer, out var line, out var isCut))
                {
                    decoded.Add((Encoding.UTF8.GetString(line), isCut));
                }

                Assert.InRange(buffer.Length, 0, Most);
            }

            Assert.Equal(lines.Select(line => line.Length > Most ? (line[..100] + line[^100..], true) : (line, false)), decoded);
        });

    [Fact]
    public void A_resource_is_named_by_its_uri_whatever_else_the_request_holds() => Assert.Equal(
        "x://real", RpcMessage.Request("resources/read", new() { ["name"] = "x://decoy", ["uri"] = "x://real" }).Name);

    [Fact]
    public void A_damaged_message_parses_or_fails_with_a_json_rpc_error()
    {
        var whole = """{"jsonrpc":"2.0","id":1,"method":"m","params":{"name":"n","_meta":{"router":{"agent":"a"}}}}"""u8.ToArray();
        var damage = Gen.Select(Gen.Int[0, whole.Length - 1], Gen.OneOf(Gen.Byte, Gen.OneOf("{}[]\",:\\1 "u8.ToArray())));
        damage.Array[1, 3].Check(5000, changes =>
        {
            var bytes = whole.ToArray();
            Array.ForEach(changes, change => bytes[change.Item1] = change.Item2);
            var error = Record.Exception(() => RpcParser.Parse(bytes, 64));
            Assert.True(error is null or GatewayException { RpcCode: -32700 or -32600 }, error?.ToString());
        });
    }

    [Fact]
    public void Events_decode_the_same_however_their_bytes_are_cut() =>
        Gen.Select(Gen.String[Gen.Char["a :{"], 1, 4].Array[1, 2].Array[1, 3], Gen.OneOf("\n", "\r\n", "\r"), Gen.Int[1, 9])
            .Check(1000, sample =>
            {
                var (events, end, packet) = sample;
                var wire = events.Select(lines => $": note{end}{string.Concat(lines.Select(line => $"data: {line}{end}"))}{end}");
                var decoder = new EventStreamDecoder();
                var buffer = ReadOnlySequence<byte>.Empty;
                List<string> decoded = [];
                foreach (var bytes in Encoding.UTF8.GetBytes(string.Concat(wire)).Chunk(packet))
                {
                    buffer = new([.. buffer.ToArray(), .. bytes]);
                    while (decoder.TryRead(ref buffer, out var data))
                    {
                        decoded.Add(Encoding.UTF8.GetString(data));
                    }
                }

                Assert.Equal(events.Select(lines => string.Join('\n', lines)), decoded);
            });
}
