using System.Buffers;
using System.IO.Pipelines;
using System.Net;
using Ploinky.Core.Workloads;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;
using Ploinky.ServiceDefaults.Lines;

namespace Ploinky.Router.Links;

/// <summary>
/// One message a line, over the pipe to a copy of the server that the Workloads service runs for as long as the pipe is open.
/// </summary>
internal sealed class StdioLink(LinkSetup setup, Stream pipe) : Link(setup)
{
    // Whatever is written while the last write is on its way goes out together.
    private readonly Pipe _outbox = new(new(useSynchronizationContext: false));
    private readonly SemaphoreSlim _turn = new(1);

    public static async Task<Link> OpenAsync(LinkSetup setup, CancellationToken cancellation)
    {
        var request = new HttpRequestMessage(HttpMethod.Get, setup.Route.Url)
            .With("Connection", "Upgrade").With("Upgrade", McpRoute.PipeProtocol);
        var response = await setup.Http.SendAsync(request, CallOrigin.Router, cancellation);
        if (response.StatusCode != HttpStatusCode.SwitchingProtocols)
        {
            using (response)
            {
                var problem = await setup.Http.ReadAsync(response, cancellation);
                var cause = response.Content.Headers.ContentType?.MediaType == "application/problem+json"
                    ? new JsonBytes(problem)["detail"].Text
                    : $"HTTP {(int)response.StatusCode}";
                throw new GatewayException(Failure.Unavailable, $"The workload '{setup.Route.Name}' could not be started: {cause}");
            }
        }

        var link = new StdioLink(setup, await response.Content.ReadAsStreamAsync(cancellation));
        if (response.Headers.TryGetValues(McpRoute.FirstIdHeader, out var first))
        {
            link.Board.CountFrom(long.Parse(first.Single(), provider: null));
        }

        _ = link.RunAsync();
        return link;
    }

    /// <summary>A server that does not read its input keeps its callers waiting for their turn, and so fills no buffer.</summary>
    protected override async ValueTask WriteAsync(ReadOnlyMemory<byte> message, CallOrigin origin, CancellationToken cancellation)
    {
        await _turn.WaitAsync(cancellation);
        _outbox.Writer.WriteOnOneLine(message.Span);
        _outbox.Writer.Write("\n"u8);
        _ = FlushAsync();
    }

    private async Task FlushAsync()
    {
        await _outbox.Writer.FlushAsync();
        _turn.Release();
    }

    private async Task RunAsync()
    {
        var (writing, reading) = (_outbox.Reader.CopyToAsync(pipe, Closed), ReadAsync());
        await Task.WhenAny(writing, reading);
        Dispose();
        await Task.WhenAll(writing, reading).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _outbox.Reader.CompleteAsync();
        await pipe.DisposeAsync();
    }

    private async Task ReadAsync()
    {
        var input = PipeReader.Create(pipe, new(bufferSize: 64 * 1024, leaveOpen: true));
        var lines = new LineDecoder(Http.MostBytes);
        try
        {
            for (var read = default(ReadResult); !read.IsCompleted;)
            {
                read = await input.ReadAsync(Closed);
                var buffer = read.Buffer;
                while (lines.TryRead(ref buffer, out var line, out var isCut))
                {
                    if (isCut)
                    {
                        Reject(line, Http.TooLarge());
                    }
                    else
                    {
                        Receive(line);
                    }
                }

                input.AdvanceTo(buffer.Start, buffer.End);
            }
        }
        finally
        {
            await input.CompleteAsync();
        }
    }
}
