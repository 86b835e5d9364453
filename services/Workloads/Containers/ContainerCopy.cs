using System.IO.Pipelines;
using Ploinky.Core;
using Ploinky.Workloads.Logs;
using Ploinky.Workloads.Stdio;

namespace Ploinky.Workloads.Containers;

/// <summary>A container whose standard streams are attached. It is never used again, so it is removed when it ends.</summary>
internal sealed class ContainerCopy : IStdioCopy
{
    private readonly Pipe _output = new();
    private readonly ContainerEngine _engine;
    private readonly Attachment _streams;
    private readonly string _id;

    private ContainerCopy(ContainerEngine engine, string id, Attachment streams, WorkloadLog log)
    {
        (_engine, _id, _streams) = (engine, id, streams);
        Output = _output.Reader.AsStream();
        Ended = WatchAsync(log);
    }

    public string Id => _id;

    public Stream Output { get; }

    public Task<string> Ended { get; }

    public static async Task<ContainerCopy> StartAsync(ContainerEngine engine, ContainerPlan plan, WorkloadLog log)
    {
        var id = await engine.CreateAsync(plan);
        Attachment? streams = null;
        try
        {
            // Attached first, or the words of a server that exits at once would be lost.
            streams = await engine.AttachAsync(id);
            await engine.StartAsync(id);
            return new ContainerCopy(engine, id, streams, log);
        }
        catch (PloinkyException)
        {
            streams?.Dispose();
            await engine.RemoveAsync(id, withVolumes: true).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            throw;
        }
    }

    public Task FeedAsync(Stream input, CancellationToken cancellation) => _streams.FeedAsync(input, cancellation);

    /// <summary>As MCP ends a stdio server: the end of its input, then SIGTERM, then SIGKILL.</summary>
    public async ValueTask DisposeAsync()
    {
        _streams.EndInput();
        await ((Task)Ended.WaitAsync(TimeSpan.FromSeconds(2))).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await (Ended.IsCompleted ? Task.CompletedTask : _engine.StopAsync(_id, graceSeconds: 1))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _streams.Dispose();
        await _engine.DiscardAsync(_id);
    }

    private async Task<string> WatchAsync(WorkloadLog log)
    {
        var errors = new Pipe();
        var logging = log.CaptureAsync(errors.Reader.AsStream());
        await _streams.DrainAsync(_output.Writer.AsStream(), errors.Writer.AsStream())
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await errors.Writer.CompleteAsync();
        await logging;

        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(5));
        var exit = _engine.WaitAsync(_id, patience.Token);
        await ((Task)exit).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

        // Ended last, so that whoever sees the end of the output can also learn why.
        await _output.Writer.CompleteAsync();
        return exit.IsCompletedSuccessfully ? $"exited with code {await exit}" : "was lost with the container engine";
    }
}
