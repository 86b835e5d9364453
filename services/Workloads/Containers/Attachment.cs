using System.Net;
using System.Net.Sockets;
using Docker.DotNet;

namespace Ploinky.Workloads.Containers;

/// <summary>
/// A container's standard streams, which the engine carries over one connection. Docker.DotNet cannot ask for that to be upgraded, and
/// Docker Desktop's proxy passes no input on one that is not. So this one request is made here.
/// </summary>
internal sealed class Attachment(NetworkStream connection, MultiplexedStream frames) : IDisposable
{
    /// <exception cref="DockerApiException">The engine refuses.</exception>
    public static async Task<Attachment> OpenAsync(EngineSocket engine, string id, TimeSpan patience)
    {
        using var deadline = new CancellationTokenSource(patience);
        var socket = await engine.ConnectAsync(deadline.Token);
        try
        {
            var connection = new NetworkStream(socket, ownsSocket: true);
            using var http = new HttpMessageInvoker(
                new SocketsHttpHandler { UseProxy = false, ConnectCallback = (_, _) => new(connection) });
            using var request = new HttpRequestMessage(
                HttpMethod.Post, $"{engine.Site.AbsoluteUri.TrimEnd('/')}/containers/{id}/attach?stream=1&stdin=1&stdout=1&stderr=1");
            request.Headers.Connection.Add("Upgrade");
            request.Headers.Upgrade.Add(new("tcp"));
            var response = await http.SendAsync(request, deadline.Token);
            return response.StatusCode is HttpStatusCode.SwitchingProtocols or HttpStatusCode.OK
                ? new(connection, new(await response.Content.ReadAsStreamAsync(deadline.Token), multiplexed: true))
                : throw new DockerApiException(response.StatusCode, await response.Content.ReadAsStringAsync(deadline.Token));
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    public async Task FeedAsync(Stream input, CancellationToken cancellation)
    {
        var buffer = new byte[32 * 1024];
        while (await input.ReadAsync(buffer, cancellation) is > 0 and var count)
        {
            await connection.WriteAsync(buffer.AsMemory(0, count), cancellation);
        }
    }

    public Task DrainAsync(Stream output, Stream errors) => frames.CopyOutputToAsync(Stream.Null, output, errors, CancellationToken.None);

    public void EndInput()
    {
        try
        {
            connection.Socket.Shutdown(SocketShutdown.Send);
        }
        catch (Exception e) when (e is SocketException or ObjectDisposedException)
        {
            // The engine has hung up already.
        }
    }

    public void Dispose()
    {
        connection.Dispose();
        frames.Dispose();
    }
}
