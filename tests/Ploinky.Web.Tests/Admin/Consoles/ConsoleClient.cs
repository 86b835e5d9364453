using System.Net.Http.Json;
using System.Net.WebSockets;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ploinky.Web.Tests.Admin.Consoles;

/// <summary>A program at a console's WebSocket. It knows only input, output, resize and ping.</summary>
internal sealed class ConsoleClient : IDisposable
{
    private readonly ClientWebSocket _socket = new();
    private readonly StringBuilder _output = new();

    /// <returns>The session's path.</returns>
    public static async Task<string> StartAsync(Deployment deployment, string kind, object request)
    {
        using var response = await deployment.Admin.PostAsJsonAsync($"/api/v1beta/{kind}", request);
        Assert.True(response.IsSuccessStatusCode, await response.Content.ReadAsStringAsync());
        return $"/api/v1beta/{kind}/{(await response.Content.ReadFromJsonAsync<JsonNode>())!["id"]}";
    }

    /// <param name="headers">By default the admin's token.</param>
    public static async Task<ConsoleClient> ConnectAsync(Deployment deployment, string path, params (string, string)[] headers)
    {
        var client = new ConsoleClient();
        foreach (var (name, value) in headers is [] ? [("Authorization", $"Bearer {Deployment.AdminToken}")] : headers)
        {
            client._socket.Options.SetRequestHeader(name, value);
        }

        await client._socket.ConnectAsync(new($"ws://{deployment.Url.Authority}{path}"), default);
        return client;
    }

    public Task SendAsync(object message) => _socket.SendAsync(
        Encoding.UTF8.GetBytes(message as string ?? JsonSerializer.Serialize(message)), WebSocketMessageType.Text, true, default);

    /// <summary>The next message of a type. Those before it are passed over.</summary>
    public async Task<JsonNode> NextAsync(string type)
    {
        using var deadline = new CancellationTokenSource(Eventually.Deadline);
        while (true)
        {
            await using var stream = WebSocketStream.CreateReadableMessageStream(_socket);
            var message = (await JsonNode.ParseAsync(stream, cancellationToken: deadline.Token))!;
            _output.Append((string?)message["type"] == "output" ? (string?)message["data"] : null);
            if ((string?)message["type"] == type)
            {
                return message;
            }

            Assert.True((string?)message["type"] is not ("exit" or "gone"), $"{message} came after: {_output}");
        }
    }

    /// <returns>All output so far.</returns>
    public async Task<string> ReadUntilAsync(string text)
    {
        while (!_output.ToString().Contains(text, StringComparison.Ordinal))
        {
            await NextAsync("output");
        }

        return _output.ToString();
    }

    public void Dispose() => _socket.Dispose();
}
