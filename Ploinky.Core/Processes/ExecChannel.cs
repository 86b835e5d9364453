using System.Buffers.Binary;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Ploinky.Core.Processes;

public enum ExecFrame : byte
{
    /// <summary>An empty one ends the input.</summary>
    Input,
    Output,
    Errors,

    /// <summary>The last frame, with the exit code in decimal.</summary>
    Exit,

    /// <summary>A <see cref="TerminalSize"/>.</summary>
    Resize,

    /// <summary>The first frame, with an <see cref="ExecRequest"/>.</summary>
    Request,
}

public sealed record TerminalSize(ushort Cols, ushort Rows, string? Term = null);

/// <summary>A command to run beside an agent, with the agent's files and variables.</summary>
/// <param name="Script">A shell command that the arguments are added to. Without it they are the program and its arguments.</param>
/// <param name="Directory">As a container sees it. The agent's working directory by default.</param>
/// <param name="Terminal">Set to run it on a terminal, where errors are part of the output.</param>
/// <param name="Cli">Asks the Workloads service to put the manifest's <c>cli</c> in <paramref name="Script"/>.</param>
public sealed record ExecRequest(
    string? Script = null,
    IReadOnlyList<string>? Arguments = null,
    string? Directory = null,
    TerminalSize? Terminal = null,
    bool Cli = false);

/// <summary>One command's streams on one connection. A frame is its kind, its length in four big-endian bytes, and its data.</summary>
public sealed class ExecChannel(Stream stream) : IDisposable
{
    private const int HeaderBytes = 5;
    private const int LargestFrame = 4 * 1024 * 1024;

    private readonly SemaphoreSlim _sending = new(1);

    public Task SendAsync(ExecRequest request, CancellationToken cancellation) =>
        SendAsync(ExecFrame.Request, JsonSerializer.SerializeToUtf8Bytes(request, ExecJson.Default.ExecRequest), cancellation);

    public Task SendAsync(TerminalSize size, CancellationToken cancellation) =>
        SendAsync(ExecFrame.Resize, JsonSerializer.SerializeToUtf8Bytes(size, ExecJson.Default.TerminalSize), cancellation);

    public async Task SendAsync(ExecFrame kind, ReadOnlyMemory<byte> data, CancellationToken cancellation)
    {
        var frame = new byte[HeaderBytes + data.Length];
        frame[0] = (byte)kind;
        BinaryPrimitives.WriteInt32BigEndian(frame.AsSpan(1), data.Length);
        data.CopyTo(frame.AsMemory(HeaderBytes));
        await _sending.WaitAsync(cancellation);
        try
        {
            await stream.WriteAsync(frame, cancellation);
            await stream.FlushAsync(cancellation);
        }
        finally
        {
            _sending.Release();
        }
    }

    /// <exception cref="IOException">The connection has ended, or does not carry frames.</exception>
    public async Task<(ExecFrame Kind, byte[] Data)> ReceiveAsync(CancellationToken cancellation)
    {
        var header = new byte[HeaderBytes];
        await stream.ReadExactlyAsync(header, cancellation);
        var data = BinaryPrimitives.ReadInt32BigEndian(header.AsSpan(1)) is >= 0 and <= LargestFrame and var length
            ? new byte[length]
            : throw new IOException($"A frame must hold at most {LargestFrame} bytes.");
        await stream.ReadExactlyAsync(data, cancellation);
        return ((ExecFrame)header[0], data);
    }

    public async Task<ExecRequest> ReceiveRequestAsync(CancellationToken cancellation) =>
        await ReceiveAsync(cancellation) is (ExecFrame.Request, var json)
            ? JsonSerializer.Deserialize(json, ExecJson.Default.ExecRequest) ?? new()
            : throw new IOException("The first frame must be a request.");

    /// <summary>Writes the command's output where it belongs until it ends, and returns its exit code.</summary>
    public async Task<int> ReceiveToEndAsync(Stream output, Stream errors, CancellationToken cancellation)
    {
        while (true)
        {
            var (kind, data) = await ReceiveAsync(cancellation);
            if (kind == ExecFrame.Exit)
            {
                return int.TryParse(data, out var code) ? code : throw new IOException("The exit code is not a number.");
            }

            await (kind == ExecFrame.Errors ? errors : output).WriteAsync(data, cancellation);
        }
    }

    /// <summary>Ends the command as a shell ends one that it cannot run.</summary>
    public async Task RefuseAsync(string reason, CancellationToken cancellation)
    {
        await SendAsync(ExecFrame.Errors, System.Text.Encoding.UTF8.GetBytes(reason + "\r\n"), cancellation);
        await SendAsync(ExecFrame.Exit, "127"u8.ToArray(), cancellation);
    }

    /// <summary>The stream stays open.</summary>
    public void Dispose() => _sending.Dispose();
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
[JsonSerializable(typeof(ExecRequest))]
public sealed partial class ExecJson : JsonSerializerContext;
