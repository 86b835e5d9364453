using System.Buffers;
using System.Buffers.Text;
using System.Globalization;
using System.Text;
using System.Text.Json;
using Ploinky.Core.Files;

namespace Ploinky.Router.Rpc;

/// <summary>
/// A JSON value as it was written, already known to be valid. Reading a part that is not there gives the missing value, which is the
/// default. Changing one member copies the others byte for byte.
/// </summary>
internal readonly struct JsonBytes(ReadOnlyMemory<byte> bytes)
{
    private static readonly JsonReaderOptions AnyDepth = new() { MaxDepth = int.MaxValue };

    public static JsonBytes EmptyObject { get; } = new("{}"u8.ToArray());

    public static JsonBytes True { get; } = new("true"u8.ToArray());

    public ReadOnlySpan<byte> Span => bytes.Span;

    public bool IsMissing => bytes.IsEmpty;

    public bool IsObject => Span is [(byte)'{', ..];

    public bool IsTrue => Span.SequenceEqual("true"u8);

    public long? Integer => Utf8Parser.TryParse(Span, out long value, out var read) && read == bytes.Length ? value : null;

    /// <summary>Null for anything but a string.</summary>
    public string? Text
    {
        get
        {
            var reader = new Utf8JsonReader(Span);
            return Span is [(byte)'"', ..] && reader.Read() ? TextAt(ref reader) : null;
        }
    }

    /// <summary>Of two equal keys this is the last, as it is for most servers.</summary>
    public JsonBytes this[string name]
    {
        get
        {
            var found = default(JsonBytes);
            for (var reader = Open('{'); NextMember(ref reader);)
            {
                var matches = IsAt(ref reader, name);
                reader.Read();
                var value = Take(ref reader);
                found = matches ? value : found;
            }

            return found;
        }
    }

    public static JsonBytes Of(string? text) => text is null ? default : new(JsonSerializer.SerializeToUtf8Bytes(text, RpcMessage.Plain));

    public static JsonBytes Of(long number) => Literal(number.ToString(CultureInfo.InvariantCulture));

    public static JsonBytes Literal(string json) => new(Encoding.UTF8.GetBytes(json));

    public static JsonBytes Object(params ReadOnlySpan<(string Name, JsonBytes Value)> members) => EmptyObject.With(members);

    public static JsonBytes Array(IEnumerable<JsonBytes> items)
    {
        var output = new ArrayBufferWriter<byte>();
        output.Write("["u8);
        foreach (var item in items)
        {
            output.Write(output.WrittenCount > 1 ? ","u8 : default);
            output.Write(item.Span);
        }

        output.Write("]"u8);
        return new(output.WrittenMemory);
    }

    public JsonBytes Or(JsonBytes other) => IsMissing ? other : this;

    public List<JsonBytes> Items()
    {
        List<JsonBytes> items = [];
        for (var reader = Open('['); reader.Read() && reader.TokenType != JsonTokenType.EndArray;)
        {
            items.Add(Take(ref reader));
        }

        return items;
    }

    public List<(string Name, JsonBytes Value)> Members()
    {
        List<(string, JsonBytes)> members = [];
        for (var reader = Open('{'); NextMember(ref reader);)
        {
            var name = TextAt(ref reader) ?? "";
            reader.Read();
            members.Add((name, Take(ref reader)));
        }

        return members;
    }

    /// <summary>
    /// This object with members set or, where their value is missing, removed. Any other value counts as an empty object.
    /// </summary>
    public JsonBytes With(params ReadOnlySpan<(string Name, JsonBytes Value)> changes)
    {
        var output = new ArrayBufferWriter<byte>(bytes.Length + 256);
        output.Write("{"u8);
        for (var reader = Open('{'); NextMember(ref reader);)
        {
            var (start, isChanged) = ((int)reader.TokenStartIndex, false);
            foreach (var change in changes)
            {
                isChanged |= IsAt(ref reader, change.Name);
            }

            reader.Skip();
            if (!isChanged)
            {
                output.Write(output.WrittenCount > 1 ? ","u8 : default);
                output.Write(Span[start..(int)reader.BytesConsumed]);
            }
        }

        foreach (var (name, value) in changes)
        {
            if (!value.IsMissing)
            {
                output.Write(output.WrittenCount > 1 ? ",\""u8 : "\""u8);
                output.Write(JsonEncodedText.Encode(name, RpcMessage.Plain.Encoder).EncodedUtf8Bytes);
                output.Write("\":"u8);
                output.Write(value.Span);
            }
        }

        output.Write("}"u8);
        return new(output.WrittenMemory);
    }

    public byte[] ToArray() => bytes.ToArray();

    public override string ToString() => Encoding.UTF8.GetString(Span);

    private static bool NextMember(ref Utf8JsonReader reader) => reader.Read() && reader.TokenType == JsonTokenType.PropertyName;

    private static bool IsAt(ref Utf8JsonReader reader, string name) =>
        reader.ValueIsEscaped ? TextAt(ref reader) == name : reader.ValueTextEquals(name);

    private static string? TextAt(ref Utf8JsonReader reader)
    {
        try
        {
            return reader.ValueIsEscaped && HalfPairs.AreIn(reader.ValueSpan) ? null : reader.GetString();
        }
        catch (InvalidOperationException)
        {
            // Bytes that are not UTF-8, as in a damaged line of the audit log.
            return null;
        }
    }

    /// <summary>A reader just inside this value or, if it is of another kind, inside an empty one.</summary>
    private Utf8JsonReader Open(char bracket)
    {
        var reader = new Utf8JsonReader(!IsMissing && Span[0] == bracket ? Span : "[]"u8, AnyDepth);
        reader.Read();
        return reader;
    }

    private JsonBytes Take(ref Utf8JsonReader reader)
    {
        var start = (int)reader.TokenStartIndex;
        reader.Skip();
        return new(bytes[start..(int)reader.BytesConsumed]);
    }
}
