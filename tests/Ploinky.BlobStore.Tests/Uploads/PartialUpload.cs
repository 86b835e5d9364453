using System.Net.Sockets;
using System.Text;

namespace Ploinky.BlobStore.Tests.Uploads;

/// <summary>An upload that has sent only a part of what it announced. Disposing it drops the connection.</summary>
internal sealed class PartialUpload : IDisposable
{
    private readonly TcpClient _client = new();

    public static async Task<PartialUpload> StartAsync(Store store, string path, long announced, int sent)
    {
        var (upload, router) = (new PartialUpload(), store.Deployment.Url);
        await upload._client.ConnectAsync(router.Host, router.Port);
        var head = $"POST {path} HTTP/1.1\r\nHost: {router.Authority}\r\nContent-Length: {announced}\r\n\r\n";
        await upload._client.GetStream().WriteAsync((byte[])[.. Encoding.ASCII.GetBytes(head), .. new byte[sent]]);
        return upload;
    }

    public Task<string?> StatusLineAsync() => new StreamReader(_client.GetStream()).ReadLineAsync().WaitAsync(Eventually.Deadline);

    public void Dispose() => _client.Dispose();
}
