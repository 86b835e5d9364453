using System.Buffers;
using System.Diagnostics.CodeAnalysis;
using System.IO.Pipelines;
using System.Runtime.CompilerServices;
using Ploinky.Core.Configuration;
using Ploinky.ServiceDefaults.Lines;

namespace Ploinky.Workloads.Stdio;

/// <summary>
/// The one copy of a shared server, where there may be several Routers. To each it looks like a copy of its own, and it outlives them,
/// so what the server keeps in memory is the same through every Router and after any of them restarts.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A semaphore that is only awaited holds nothing to release.")]
internal sealed class SharedCopy(Limit size, TimeProvider time)
{
    private const string Unaddressed = "The gateway cannot tell which client this is for. Set the server's \"sharing\" to per-client.";

    private readonly Lock _gate = new();
    private readonly Pipe _input = new(), _output = new();
    private readonly SemaphoreSlim _turn = new(1);
    private readonly Dictionary<long, Seat> _seats = [];
    private readonly OpenRequests _open = new(time);
    private Handshake? _handshake;
    private bool _isInitialized, _isOver;
    private long _seated;

    /// <summary>Sorts the server's messages until it has ended.</summary>
    /// <param name="connect">Joins the server to what it is to read and write, and returns when it has ended.</param>
    public async Task RunAsync(Func<Stream, Stream, Task> connect)
    {
        var sorting = SortAsync();
        await connect(_input.Reader.AsStream(), _output.Writer.AsStream()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _output.Writer.CompleteAsync();
        await sorting.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _input.Reader.CompleteAsync();
        lock (_gate)
        {
            _isOver = true;
            _seats.Values.ToList().ForEach(seat => seat.Close());
        }
    }

    /// <summary>Returns when the server or the Router has gone.</summary>
    /// <param name="accept">Is told the number from which the Router's ids must count up.</param>
    public async Task ServeAsync(Func<long, Task<Stream>> accept, CancellationToken stopping)
    {
        Seat seat;
        lock (_gate)
        {
            seat = _isOver ? throw new Core.PloinkyException("The server has ended.") : new(_seated++, 4 * size.Value);
            _seats[seat.Number] = seat;
        }

        using var over = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        try
        {
            var router = await accept(seat.FirstId);
            Task[] ways = [seat.SendAsync(router, over.Token), ListenAsync(seat, router, over.Token)];
            await Task.WhenAny(ways);
            await over.CancelAsync();
            await Task.WhenAll(ways).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        finally
        {
            Leave(seat);
        }
    }

    private static async IAsyncEnumerable<(byte[] Line, bool IsCut)> LinesAsync(
        PipeReader input, long most, [EnumeratorCancellation] CancellationToken cancellation)
    {
        var lines = new LineDecoder(most);
        for (var read = default(ReadResult); !read.IsCompleted;)
        {
            read = await input.ReadAsync(cancellation);
            var buffer = read.Buffer;
            while (lines.TryRead(ref buffer, out var line, out var isCut))
            {
                yield return (line, isCut);
            }

            input.AdvanceTo(buffer.Start, buffer.End);
        }
    }

    private async Task ListenAsync(Seat seat, Stream router, CancellationToken cancellation)
    {
        // The Router has applied the limit on a message's size.
        await foreach (var (line, _) in LinesAsync(PipeReader.Create(router, new(leaveOpen: true)), long.MaxValue, cancellation))
        {
            var message = Envelope.Of(line);
            if (message is { Method: "initialize", Number: { } id } && await EarlierGreetingAsync(id, cancellation) is { } greeting)
            {
                seat.Post(Envelope.Success(message.Id, greeting));
            }
            else if (message is null || IsForServer(seat, message))
            {
                await WriteAsync(line, cancellation);
            }
        }
    }

    /// <summary>Null if it is for this request to greet the server.</summary>
    private async Task<string?> EarlierGreetingAsync(long id, CancellationToken cancellation)
    {
        while (true)
        {
            Handshake handshake;
            lock (_gate)
            {
                handshake = _handshake = _handshake is null or { Task: { IsCompleted: true, Result: null } } ? new(id) : _handshake;
            }

            var greeting = handshake.Id == id ? null : await handshake.Task.WaitAsync(cancellation);
            if (greeting is not null || handshake.Id == id)
            {
                return greeting;
            }
        }
    }

    private bool IsForServer(Seat seat, Envelope message)
    {
        lock (_gate)
        {
            switch (message)
            {
                case { Method: "notifications/initialized" }:
                    return !Interlocked.Exchange(ref _isInitialized, true);
                case { Method: "notifications/cancelled", About: { } cancelled }:
                    _open.Abandon(cancelled);
                    break;
                case { Method: "resources/subscribe" }:
                    seat.Resources.Add(message.Resource);
                    break;
                case { Method: "resources/unsubscribe" }
                    when seat.Resources.Remove(message.Resource) && _seats.Values.Any(other => other.Resources.Contains(message.Resource)):
                    seat.Post(Envelope.Success(message.Id, "{}"));
                    return false;
            }

            if (message is { Method: { } method, Number: { } id })
            {
                _open.Add(id, method);
            }

            return true;
        }
    }

    private void Leave(Seat seat)
    {
        List<long> unwanted;
        lock (_gate)
        {
            _seats.Remove(seat.Number);
            unwanted = _open.AbandonAllOf(seat);
            _ = _handshake is { } handshake && Seat.NumberOf(handshake.Id) == seat.Number && handshake.TrySetResult(null);
        }

        unwanted.ForEach(id => _ = WriteAsync(Envelope.Cancellation(id), CancellationToken.None));
    }

    private async Task WriteAsync(byte[] line, CancellationToken cancellation)
    {
        await _turn.WaitAsync(cancellation);
        try
        {
            _input.Writer.Write(line);
            await _input.Writer.WriteAsync("\n"u8.ToArray(), cancellation);
        }
        finally
        {
            _turn.Release();
        }
    }

    private async Task SortAsync()
    {
        await foreach (var (line, isCut) in LinesAsync(_output.Reader, size.Value, CancellationToken.None))
        {
            foreach (var one in isCut ? [line] : Envelope.Unbatch(line))
            {
                var message = isCut ? null : Envelope.Of(one);
                lock (_gate)
                {
                    if (message is not null)
                    {
                        Deliver(message, one);
                    }
                    else if (BrokenMessages.IdOf(one) is { } id)
                    {
                        Answer(id, isCut ? Envelope.Failure($"{id}", size.ExceededBy("The server's reply")) : one);
                    }
                }
            }
        }
    }

    private void Deliver(Envelope message, byte[] line)
    {
        switch (message)
        {
            case { Method: null, Number: { } id }:
                _ = _handshake?.Id == id && _handshake.TrySetResult(Envelope.ResultOf(line));
                Answer(id, line);
                break;
            case { Method: null }:
                break;
            case { Method: not "ping", Id: not null } when SoleCaller() is { } asked:
                asked.Post(line);
                break;
            case { Id: { } question }:
                // Not awaited, since the server may read nothing until it has been heard out.
                _ = WriteAsync(
                    message.Method == "ping" ? Envelope.Success(question, "{}") : Envelope.Failure(question, Unaddressed),
                    CancellationToken.None);
                break;
            case { Method: not "notifications/cancelled", About: { } request }:
                _seats.GetValueOrDefault(Seat.NumberOf(request))?.Post(line);
                break;
            case { Method: "notifications/cancelled" or "notifications/resources/updated" }:
            case var _ when message.Method.EndsWith("/list_changed", StringComparison.Ordinal):
                _seats.Values.ToList().ForEach(seat => seat.Post(line));
                break;
            default:
                SoleCaller()?.Post(line);
                break;
        }
    }

    private void Answer(long id, byte[] line)
    {
        _open.Remove(id);
        _seats.GetValueOrDefault(Seat.NumberOf(id))?.Post(line);
    }

    private Seat? SoleCaller() => _open.SoleSeat() is { } number ? _seats.GetValueOrDefault(number) : null;

    /// <summary>The result of the one <c>initialize</c> that the server gets. Null if there was none, and then another may try.</summary>
    private sealed class Handshake(long id) : TaskCompletionSource<string?>(TaskCreationOptions.RunContinuationsAsynchronously)
    {
        public long Id => id;
    }
}
