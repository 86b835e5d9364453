using System.Buffers;
using System.IO.Pipelines;
using System.Text;
using Ploinky.Core.Configuration;
using Ploinky.ServiceDefaults;

namespace Ploinky.Router.Rpc;

/// <summary>How large and how deep a message may be.</summary>
internal sealed class MessageLimits(IConfiguration configuration)
{
    public Limit Size { get; } = configuration.Read(Limit.Message);

    public int Depth { get; } = (int)Math.Min(configuration.Read(Limit.JsonDepth).Value, 900);

    /// <summary>The whole body, without a byte-order mark. One that is too large is refused before the rest of it is read.</summary>
    public async ValueTask<ReadOnlyMemory<byte>> ReadBodyAsync(HttpRequest request)
    {
        var body = request.BodyReader;
        Check(request.ContentLength ?? 0);
        ReadResult read;
        while (!(read = await body.ReadAsync(request.HttpContext.RequestAborted)).IsCompleted)
        {
            var length = read.Buffer.Length;
            body.AdvanceTo(read.Buffer.Start, read.Buffer.End);
            Check(length);
        }

        var bytes = read.Buffer.ToArray();
        body.AdvanceTo(read.Buffer.End);
        Check(bytes.Length);
        return bytes.AsMemory(bytes.AsSpan().StartsWith(Encoding.UTF8.Preamble) ? Encoding.UTF8.Preamble.Length : 0);
    }

    private void Check(long length)
    {
        if (length > Size.Value)
        {
            throw new GatewayException(Failure.TooLarge, Size.ExceededBy("The message"));
        }
    }
}
