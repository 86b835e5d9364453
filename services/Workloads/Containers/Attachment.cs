using System.Net.Sockets;
using Docker.DotNet;

namespace Ploinky.Workloads.Containers;

/// <summary>A container's standard streams, which the engine carries over one connection.</summary>
internal sealed class Attachment(MultiplexedStream stream) : IDisposable
{
    public async Task FeedAsync(Stream input, CancellationToken cancellation)
    {
        var buffer = new byte[32 * 1024];
        while (await input.ReadAsync(buffer, cancellation) is > 0 and var count)
        {
            await stream.WriteAsync(buffer, 0, count, cancellation);
        }
    }

    public Task DrainAsync(Stream output, Stream errors) => stream.CopyOutputToAsync(Stream.Null, output, errors, CancellationToken.None);

    public void EndInput()
    {
        try
        {
            stream.CloseWrite();
        }
        catch (SocketException)
        {
            // The engine has hung up already.
        }
    }

    public void Dispose() => stream.Dispose();
}
