using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using System.Threading.Channels;
using Ploinky.Core;
using Ploinky.Core.Processes;
using Ploinky.Workloads.Exec;

namespace Ploinky.Workloads.Consoles;

internal delegate Task<ExecConnection> StartProgram(CancellationToken cancellation);

/// <summary>A program on a terminal that outlives its pages' connections, until none has been open for the grace period.</summary>
internal abstract class ConsoleSession : IDisposable
{
    /// <summary>How far the program may run ahead of its fastest page, and a page's connection ahead of what it has drawn.</summary>
    public const int Window = 64 * 1024;

    /// <summary>Between two pieces of output that nobody is watching, so that a flood does not keep a core busy.</summary>
    private static readonly TimeSpan UnwatchedPause = TimeSpan.FromMilliseconds(5);

    private readonly Channel<Func<ExecConnection, CancellationToken, Task>> _input =
        Channel.CreateBounded<Func<ExecConnection, CancellationToken, Task>>(1000);

    private readonly ConcurrentDictionary<Viewer, bool> _viewers = new();
    private readonly TaskCompletionSource _closed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly ConsoleSettings _settings;
    private readonly ITimer _grace;
    private TaskCompletionSource _changed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile bool _hasEnded;

    protected ConsoleSession(ConsoleSettings settings)
    {
        (_settings, Transcript) = (settings, new(settings.Scrollback.Value));
        _grace = settings.Time.CreateTimer(_ => Close(), null, settings.Grace, Timeout.InfiniteTimeSpan);
    }

    public string Id { get; } = RandomNumberGenerator.GetHexString(32, lowercase: true);

    public Transcript Transcript { get; }

    /// <summary>Whether the transcript has its last event.</summary>
    public bool HasEnded => _hasEnded;

    /// <summary>Completes when the program can take input.</summary>
    protected virtual Task Listening => Task.CompletedTask;

    /// <summary>Returns once the session is closed and nothing of its program is left. Until then an ended one can still be read.</summary>
    public async Task RunAsync(StartProgram start)
    {
        using var stop = new CancellationTokenSource();
        var running = ServeAsync(start, stop.Token);
        await _closed.Task;
        await stop.CancelAsync();
        await running;
    }

    public void Close() => _closed.TrySetResult();

    public void SetWatching(Viewer viewer, bool isWatching)
    {
        lock (_viewers)
        {
            _ = isWatching ? _viewers.TryAdd(viewer, true) : _viewers.TryRemove(viewer, out _);
            _grace.Change(_viewers.IsEmpty ? _settings.Grace : Timeout.InfiniteTimeSpan, Timeout.InfiniteTimeSpan);
        }

        Announce();
    }

    /// <returns>An answer for that page alone, if there is one.</returns>
    /// <exception cref="PloinkyException">The message makes no sense here.</exception>
    public abstract JsonObject? Take(PageMessage message);

    /// <summary>Wakes all who wait in <see cref="WhenAsync"/>.</summary>
    public void Announce() => Interlocked.Exchange(ref _changed, new(TaskCreationOptions.RunContinuationsAsynchronously)).SetResult();

    public async Task WhenAsync(Func<bool> condition, CancellationToken cancellation)
    {
        for (var changed = Volatile.Read(ref _changed); !condition(); changed = Volatile.Read(ref _changed))
        {
            await changed.Task.WaitAsync(cancellation);
        }
    }

    public void Dispose() => _grace.Dispose();

    protected void Record(JsonObject happening)
    {
        Transcript.Add(happening);
        Announce();
    }

    protected virtual void Show(string output)
    {
        if (output is not "")
        {
            Record(new() { ["type"] = "output", ["data"] = output });
        }
    }

    /// <summary>Queued, so that a program that does not read holds up no page.</summary>
    protected void Send(Func<ExecConnection, CancellationToken, Task> send)
    {
        if (_hasEnded || !_input.Writer.TryWrite(send))
        {
            throw new PloinkyException(_hasEnded ? "The program has ended." : "The program is not reading its input.");
        }
    }

    private async Task ServeAsync(StartProgram start, CancellationToken stop)
    {
        var end = new JsonObject { ["type"] = "exit" };
        try
        {
            await using var program = await start(stop);
            using var over = CancellationTokenSource.CreateLinkedTokenSource(stop);
            var feeding = FeedAsync(program, over.Token);
            try
            {
                end["code"] = await ReadAsync(program.Channel, stop);
            }
            finally
            {
                await over.CancelAsync();
                await feeding.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
        catch (Exception e)
        {
            end["reason"] = stop.IsCancellationRequested ? "The session was closed."
                : e is IOException ? "The connection to the program was lost: its agent has stopped or is being restarted."
                : e.Message;
        }

        Transcript.Add(end);
        _hasEnded = true;
        Announce();
    }

    private async Task FeedAsync(ExecConnection program, CancellationToken cancellation)
    {
        await Listening.WaitAsync(cancellation);
        await foreach (var send in _input.Reader.ReadAllAsync(cancellation))
        {
            await send(program, cancellation);
        }
    }

    /// <summary>Reads no faster than a page draws, which makes a flooding program wait as it would on a slow terminal.</summary>
    private async Task<int> ReadAsync(ExecChannel channel, CancellationToken stop)
    {
        // A character may be split between two frames.
        var decoder = Encoding.UTF8.GetDecoder();
        while (true)
        {
            var (kind, data) = await channel.ReceiveAsync(stop);
            if (kind == ExecFrame.Exit)
            {
                return int.TryParse(data, out var code) ? code : throw new IOException("The exit code is not a number.");
            }

            var text = new char[Encoding.UTF8.GetMaxCharCount(data.Length)];
            Show(new(text, 0, decoder.GetChars(data, text, flush: false)));
            await WhenAsync(() => _viewers.IsEmpty || _viewers.Any(viewer => Transcript.End - viewer.Key.Sent < Window), stop);
            await Task.Delay(_viewers.IsEmpty ? UnwatchedPause : TimeSpan.Zero, _settings.Time, stop);
        }
    }
}
