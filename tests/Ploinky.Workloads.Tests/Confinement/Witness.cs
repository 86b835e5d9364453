using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Ploinky.Workloads.Tests.Confinement;

/// <summary>A web server that counts its visitors, and answers with its name and the request's head.</summary>
internal sealed class Witness : IDisposable
{
    private readonly TcpListener _listener;
    private int _visits;

    public Witness(string name, string address = "127.0.0.1", int port = 0)
    {
        (_listener = new(IPAddress.Parse(address), port)).Start();
        _ = ServeAsync(name);
    }

    public IPEndPoint Address => (IPEndPoint)_listener.LocalEndpoint;

    public int Visits => _visits;

    public void Dispose() => _listener.Dispose();

    private static async Task AnswerAsync(TcpClient visitor, string name)
    {
        using var reader = new StreamReader(visitor.GetStream());
        var body = name;
        while (await reader.ReadLineAsync() is [_, ..] line)
        {
            body += $"\n{line}";
        }

        await visitor.GetStream().WriteAsync(Encoding.ASCII.GetBytes($"HTTP/1.1 200 OK\r\nContent-Length: {body.Length}\r\n\r\n{body}"));
    }

    private async Task ServeAsync(string name)
    {
        while (true)
        {
            var visitor = await _listener.AcceptTcpClientAsync();
            Interlocked.Increment(ref _visits);
            _ = AnswerAsync(visitor, name);
        }
    }
}
