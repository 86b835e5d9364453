using System.IO.Pipes;
using Ploinky.Core.Processes;

namespace Ploinky.AgentServer.Processes;

/// <summary>Gives 0 at the end.</summary>
internal delegate ValueTask<int> ReadOutput(Memory<byte> buffer, CancellationToken cancellation);

/// <summary>This process's ends of one child's standard streams.</summary>
internal interface IStandardStreams : IDisposable
{
    IEnumerable<(ExecFrame Kind, ReadOutput Read)> Outputs { get; }

    Child Start(Spawner spawner, Launch launch);

    /// <summary>No bytes end the input.</summary>
    Task WriteAsync(ReadOnlyMemory<byte> input, CancellationToken cancellation);
}

internal sealed class Pipes : IStandardStreams
{
    private readonly AnonymousPipeServerStream _input = new(PipeDirection.Out);
    private readonly AnonymousPipeServerStream _output = new(PipeDirection.In);
    private readonly AnonymousPipeServerStream _errors = new(PipeDirection.In);

    public IEnumerable<(ExecFrame Kind, ReadOutput Read)> Outputs =>
        [(ExecFrame.Output, _output.ReadAsync), (ExecFrame.Errors, _errors.ReadAsync)];

    private AnonymousPipeServerStream[] All => [_input, _output, _errors];

    public Child Start(Spawner spawner, Launch launch)
    {
        try
        {
            return spawner.Start(launch, _input.ClientSafePipeHandle, _output.ClientSafePipeHandle, _errors.ClientSafePipeHandle);
        }
        finally
        {
            // While this process holds the child's ends of the pipes, reading never comes to an end.
            Array.ForEach(All, pipe => pipe.DisposeLocalCopyOfClientHandle());
        }
    }

    public async Task WriteAsync(ReadOnlyMemory<byte> input, CancellationToken cancellation) =>
        await (input.IsEmpty ? _input.DisposeAsync() : _input.WriteAsync(input, cancellation));

    public void Dispose() => Array.ForEach(All, pipe => pipe.Dispose());
}
