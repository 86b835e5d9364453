using System.IO.Pipelines;

namespace Ploinky.Router.Links;

/// <summary>Reads a response that is an event stream, one event at a time.</summary>
internal sealed class EventReader(HttpResponseMessage response, ServerHttp http) : IDisposable
{
    private readonly PipeReader _body = PipeReader.Create(response.Content.ReadAsStream());

    public EventStreamDecoder Events { get; } = new();

    public static bool CanRead(HttpResponseMessage response) =>
        response.Content.Headers.NonValidated.TryGetValues("Content-Type", out var type)
        && type.ToString().StartsWith("text/event-stream", StringComparison.OrdinalIgnoreCase);

    /// <summary>The next event's data, or null when the stream has ended or broken.</summary>
    /// <exception cref="Rpc.GatewayException">The event is too large.</exception>
    public async ValueTask<byte[]?> NextAsync(CancellationToken cancellation)
    {
        try
        {
            while (true)
            {
                var read = await _body.ReadAsync(cancellation);
                var buffer = read.Buffer;
                var found = Events.TryRead(ref buffer, out var data);
                if ((data?.Length ?? Events.PendingBytes + buffer.Length) > http.MostBytes)
                {
                    throw http.TooLarge();
                }

                _body.AdvanceTo(buffer.Start, found ? buffer.Start : buffer.End);
                if (found || read.IsCompleted)
                {
                    return data;
                }
            }
        }
        catch (IOException)
        {
            cancellation.ThrowIfCancellationRequested();
            return null;
        }
    }

    public void Dispose()
    {
        _body.Complete();
        response.Dispose();
    }
}
