using System.Collections.Concurrent;
using System.IO.Pipelines;
using Ploinky.Core;
using Ploinky.Core.Workloads;
using Ploinky.Workloads.Lifecycle;
using Ploinky.Workloads.Logs;

namespace Ploinky.Workloads.Stdio;

/// <summary>
/// One run of a stdio server. Each connection gets a copy that nobody has spoken to, and the two end together, so the Router never
/// meets a server in a state that it does not know. The first copy is started ahead, to save the first caller the wait.
/// </summary>
internal sealed class StdioServer(Func<Task<IStdioCopy>> startCopy, bool isShared, WorkloadLog log) : IInstance
{
    private readonly TaskCompletionSource<string> _ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ConcurrentDictionary<Task, bool> _copies = new();
    private readonly ConcurrentDictionary<IStdioCopy, bool> _running = new();
    private TaskCompletionSource<Connection>? _spare;

    public required Isolation Isolation { get; init; }

    public required Uri Url { get; init; }

    public string? Container { get; init; }

    /// <summary>If set, it is the only connection, and the Routers connect to it.</summary>
    public SharedCopy? Shared { get; init; }

    public IEnumerable<int> ProcessIds => _running.Keys.Select(copy => copy.ProcessId).OfType<int>();

    public Task<string> Ended => _ended.Task;

    public async Task StartAsync()
    {
        var spare = _spare = new(TaskCreationOptions.RunContinuationsAsynchronously);
        _ = Track(RunAsync(await startCopy(), spare.Task));
        _ = Shared?.RunAsync(async (input, output) =>
        {
            await Track(ConnectAsync(() => Task.FromResult((input, output))));
            _ended.TrySetResult("closed its input or output");
        });
    }

    /// <summary>Returns when the copy or the connection has ended.</summary>
    /// <param name="accept">Called once there is a copy to connect.</param>
    public Task ServeAsync(Func<Task<Stream>> accept) => Track(ConnectAsync(async () =>
    {
        var both = await accept();
        return (both, both);
    }));

    public async ValueTask DisposeAsync()
    {
        _ended.TrySetResult("was stopped");
        await Task.WhenAll(_copies.Keys).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task ConnectAsync(Func<Task<(Stream Input, Stream Output)>> accept)
    {
        if (Ended.IsCompleted)
        {
            throw new PloinkyException($"The server {await Ended}.");
        }

        var slot = Interlocked.Exchange(ref _spare, null);
        if (slot is null)
        {
            slot = new(TaskCreationOptions.RunContinuationsAsynchronously);
            _ = Track(RunAsync(await startCopy(), slot.Task));
        }

        var connection = new Connection(accept());
        slot.SetResult(connection);
        await Task.WhenAny(connection.Closed.Task, Ended);
    }

    private async Task RunAsync(IStdioCopy copy, Task<Connection> connection)
    {
        using var over = new CancellationTokenSource();
        async Task<(Stream Input, Stream Output)> StreamsAsync() => await (await connection.WaitAsync(over.Token)).Streams;
        async Task<PipeWriter> WriterAsync() => PipeWriter.Create((await StreamsAsync()).Output, new(leaveOpen: true));
        async Task FeedAsync() => await copy.FeedAsync((await StreamsAsync()).Input, over.Token);

        _running[copy] = true;
        var sorting = OutputSorter.RunAsync(copy.Output, WriterAsync(), log.Add);
        var feeding = FeedAsync();
        var first = await Task.WhenAny(sorting, feeding, copy.Ended, Ended);
        if (first != Ended)
        {
            // A copy that dies breaks its pipes a moment before its exit is known, and its last words may still be on their way.
            await Task.WhenAny(Task.WhenAll(sorting, copy.Ended), Task.Delay(300, CancellationToken.None));
        }

        if (copy.Ended.IsCompleted && !((isShared || !connection.IsCompleted) && _ended.TrySetResult(await copy.Ended)))
        {
            log.Note($"One copy of the server {await copy.Ended}.");
        }

        _running.TryRemove(copy, out _);
        await over.CancelAsync();
        (connection.IsCompleted ? await connection : null)?.Closed.SetResult();
        await copy.DisposeAsync();
    }

    private async Task Track(Task work)
    {
        _copies[work] = true;
        try
        {
            await work;
        }
        finally
        {
            _copies.TryRemove(work, out _);
        }
    }

    private sealed record Connection(Task<(Stream Input, Stream Output)> Streams)
    {
        public TaskCompletionSource Closed { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
