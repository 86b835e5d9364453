using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Ploinky.AgentServer.Mcp;

/// <summary>One line of JSON: what a command gets on its standard input, or a reply.</summary>
internal static class Payload
{
    // Scripts pick this apart with sed and grep, so text is escaped no more than JSON needs.
    private static readonly JsonWriterOptions Plain = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    public static ReadOnlyMemory<byte> Line(Action<Utf8JsonWriter> writeMembers)
    {
        var buffer = new ArrayBufferWriter<byte>(1024);
        using (var json = new Utf8JsonWriter(buffer, Plain))
        {
            json.WriteStartObject();
            writeMembers(json);
            json.WriteEndObject();
        }

        buffer.Write("\n"u8);
        return buffer.WrittenMemory;
    }

    public static string NewTaskId() => Random.Shared.GetHexString(16, lowercase: true);
}
