using System.Diagnostics;
using System.Net.WebSockets;
using System.Text.Json.Nodes;

namespace Ploinky.Deploy.Tests.Harness;

/// <summary>A container's standard input and output, as named pipes. Debian's Podman gives a pod's container no input.</summary>
public sealed class PodStdio(string folder)
{
    public static async Task<PodStdio> AddAsync(JsonNode spec, JsonNode container, string folder)
    {
        await TestProcess.RunAsync("sh", ["-c", "mkdir -p \"$0\" && mkfifo -m 666 \"$0/in\" \"$0/out\"", folder]);
        spec["volumes"]!.AsArray().Add(new JsonObject { ["name"] = "stdio", ["hostPath"] = new JsonObject { ["path"] = folder } });
        (container["volumeMounts"] ??= new JsonArray()).AsArray().Add(new JsonObject { ["name"] = "stdio", ["mountPath"] = "/stdio" });
        container["command"] = new JsonArray("sh", "-c", "exec \"$@\" 0<>/stdio/in 1<>/stdio/out", "stdio");
        return new(folder);
    }

    /// <summary>Speaks Kubernetes' protocol, in which a message's first byte is its stream, until either side ends.</summary>
    public async Task AttachAsync(WebSocket socket)
    {
        using var input = Process.Start(new ProcessStartInfo("dd", [$"of={folder}/in", "bs=64k"]) { RedirectStandardInput = true })!;
        using var output = Process.Start(new ProcessStartInfo("cat", [$"{folder}/out"]) { RedirectStandardOutput = true })!;
        await Task.WhenAny(SendAsync(output.StandardOutput.BaseStream, socket), ReceiveAsync(socket, input.StandardInput.BaseStream));
        input.Kill();
        output.Kill();
    }

    private static async Task SendAsync(Stream output, WebSocket socket)
    {
        byte[] buffer = [1, .. new byte[50_000]];
        while (await output.ReadAsync(buffer.AsMemory(1)) is > 0 and var read)
        {
            await socket.SendAsync(buffer.AsMemory(0, read + 1), WebSocketMessageType.Binary, true, default);
        }
    }

    private static async Task ReceiveAsync(WebSocket socket, Stream input)
    {
        var buffer = new byte[64 * 1024];
        for (var isStart = true; await socket.ReceiveAsync(buffer, default) is { CloseStatus: null } piece; isStart = piece.EndOfMessage)
        {
            await input.WriteAsync(buffer.AsMemory()[(isStart ? 1 : 0)..piece.Count]);
        }
    }
}
