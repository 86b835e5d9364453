using System.Buffers;
using System.Net.WebSockets;
using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core;

namespace Ploinky.Workloads.Consoles;

/// <summary>One page's WebSocket to a console. It is sent the transcript from where it left off, and never holds up another page.</summary>
/// <param name="after">The last event that the page has.</param>
/// <param name="acknowledges">Whether it says what it has drawn. A browser must: its socket takes in whatever comes.</param>
internal sealed class Viewer(WebSocket socket, long after, bool acknowledges) : IDisposable
{
    private const int LargestMessage = 1024 * 1024;

    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(2);

    private readonly SemaphoreSlim _sending = new(1);
    private long _sent = after;
    private long _drawn = after;

    public long Sent => Volatile.Read(ref _sent);

    private long Room => ConsoleSession.Window - (acknowledges ? Sent - Volatile.Read(ref _drawn) : 0);

    /// <summary>Returns when the page has left, or has been told that the program has ended. It never throws.</summary>
    /// <param name="session">Null if there is none, which a browser can learn only from a socket that opens.</param>
    public async Task ServeAsync(ConsoleSession? session, CancellationToken cancellation)
    {
        using var over = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        session?.SetWatching(this, true);
        Task[] both = [ListenAsync(session, over.Token), TellAsync(session, over.Token)];
        await Task.WhenAny(both);
        session?.SetWatching(this, false);

        over.CancelAfter(Farewell);
        await Task.WhenAll(CloseAsync(over.Token), both[0]).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await over.CancelAsync();
        await Task.WhenAll(both).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public void Dispose() => _sending.Dispose();

    private async Task TellAsync(ConsoleSession? session, CancellationToken cancellation)
    {
        if (session is null)
        {
            await SendAsync(new JsonObject { ["type"] = "gone" }, cancellation);
            return;
        }

        var transcript = session.Transcript;
        _sent = _drawn = Math.Clamp(_sent, 0, transcript.End);
        await SendAsync(new JsonObject { ["type"] = "ready", ["end"] = transcript.End }, cancellation);
        while (!session.HasEnded || Sent < transcript.End)
        {
            await session.WhenAsync(() => Sent < transcript.End ? Room > 0 : session.HasEnded, cancellation);
            foreach (var entry in transcript.After(Sent, Room))
            {
                if (entry.From > Sent)
                {
                    await SendAsync(new JsonObject { ["type"] = "gap" }, cancellation);
                }

                await SendAsync(entry.Json, cancellation);
                Volatile.Write(ref _sent, entry.At);
            }

            session.Announce();
        }
    }

    private async Task ListenAsync(ConsoleSession? session, CancellationToken cancellation)
    {
        var buffer = new ArrayBufferWriter<byte>();
        var isTooLarge = false;
        while (await socket.ReceiveAsync(buffer.GetMemory(4096), cancellation) is { MessageType: not WebSocketMessageType.Close } part)
        {
            isTooLarge |= buffer.WrittenCount + part.Count > LargestMessage;
            buffer.Advance(isTooLarge ? 0 : part.Count);
            if (part.EndOfMessage)
            {
                var answer = isTooLarge ? Refusal($"A message holds at most {LargestMessage} bytes.") : Answer(session, buffer.WrittenSpan);
                await (answer is null ? Task.CompletedTask : SendAsync(answer, cancellation));
                buffer.ResetWrittenCount();
                isTooLarge = false;
            }
        }
    }

    private JsonObject? Answer(ConsoleSession? session, ReadOnlySpan<byte> json)
    {
        PageMessage? message = null;
        try
        {
            switch (message = JsonSerializer.Deserialize<PageMessage>(json, ConsoleJson.Options))
            {
                case { Type: "ping" }:
                    return new() { ["type"] = "pong" };
                case { Type: "ack", At: { } at }:
                    Volatile.Write(ref _drawn, Math.Max(_drawn, at));
                    session?.Announce();
                    return null;
                case { Type: "input" or "resize" }:
                    return session?.Take(message);
                default:
                    return Refusal("A message's type is input, resize, ping, or ack with \"at\".");
            }
        }
        catch (Exception e) when (e is JsonException or PloinkyException)
        {
            return Refusal(e is JsonException ? """A message is JSON, such as {"type":"input","data":"ls\r"}.""" : e.Message, message?.Id);
        }
    }

    private static JsonObject Refusal(string why, string? id = null) => new() { ["type"] = "error", ["message"] = why, ["id"] = id };

    private Task SendAsync(JsonObject message, CancellationToken cancellation) =>
        SendAsync(JsonSerializer.SerializeToUtf8Bytes(message, ConsoleJson.Options), cancellation);

    private Task SendAsync(byte[] json, CancellationToken cancellation) =>
        InTurnAsync(() => socket.SendAsync(json, WebSocketMessageType.Text, endOfMessage: true, cancellation), cancellation);

    private Task CloseAsync(CancellationToken cancellation) =>
        InTurnAsync(() => socket.CloseOutputAsync(WebSocketCloseStatus.NormalClosure, null, cancellation), cancellation);

    private async Task InTurnAsync(Func<Task> send, CancellationToken cancellation)
    {
        await _sending.WaitAsync(cancellation);
        try
        {
            await send();
        }
        finally
        {
            _sending.Release();
        }
    }
}
