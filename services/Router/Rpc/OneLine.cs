using System.Buffers;

namespace Ploinky.Router.Rpc;

internal static class OneLine
{
    /// <summary>In JSON a raw line end can only be white space, but on a pipe or in an event it would end the message.</summary>
    public static void WriteOnOneLine(this IBufferWriter<byte> output, ReadOnlySpan<byte> json)
    {
        foreach (var line in json.SplitAny("\r\n"u8))
        {
            output.Write(json[line]);
        }
    }
}
