using Ploinky.Router.Calls;
using Ploinky.Router.Mcp;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Sessions;

/// <summary>
/// What one client wants to hear between its calls, and what waits to be told: a legacy session's, or one modern
/// <c>subscriptions/listen</c>'s.
/// </summary>
internal sealed class Subscriber(ClientKey client, RelayLimits limits, TimeProvider time)
{
    private readonly Lock _gate = new();
    private readonly Mailbox _mailbox = new();
    private readonly Dictionary<string, Action<string, Subscriber>> _resources = [];
    private EventStream? _stream;
    private bool _isEnded;

    public ClientKey Client => client;

    /// <summary>Whose lists it follows. Null stands for all workloads.</summary>
    public string? Workload { get; private set; }

    /// <summary>The capabilities whose lists it follows.</summary>
    public IReadOnlyCollection<string> Lists { get; private set; } = [];

    public Severity? LogLevel { get; set; }

    public long LastSeen { get; private set; } = time.GetTimestamp();

    public bool IsListening => _stream is not null;

    public void Touch() => LastSeen = time.GetTimestamp();

    public void Follow(string? workload, IReadOnlyCollection<string> lists) => (Workload, Lists) = (workload, lists);

    /// <summary>A client that is too far behind may miss log messages. Rather than miss a change unawares, it is cut off.</summary>
    public void Post(RpcMessage message)
    {
        var isLog = message.Method == Severities.LogMethod;
        if (!(isLog && LogLevel?.Admits(message) == false) && !_mailbox.TryPost(message) && !isLog)
        {
            _stream?.Abort();
        }
    }

    /// <summary>Sends until the stream ends, the subscriber ends, or the client opens another stream.</summary>
    public async Task SendAsync(EventStream stream, Func<RpcMessage, RpcMessage>? dress = null)
    {
        Interlocked.Exchange(ref _stream, stream)?.End();
        await _mailbox.DeliverAsync(message => stream.WriteAsync(dress?.Invoke(message) ?? message), stream.Ended)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Touch();
        Interlocked.CompareExchange(ref _stream, null, stream);
    }

    /// <summary>Notes a subscription to a resource.</summary>
    /// <param name="release">Called when the subscription is no longer wanted.</param>
    /// <exception cref="GatewayException">The client has too many, or is gone.</exception>
    public void Hold(string uri, Action<string, Subscriber> release)
    {
        Action<string, Subscriber>? earlier;
        lock (_gate)
        {
            if (!_resources.TryGetValue(uri, out earlier) && _resources.Count >= limits.PerClient.Value)
            {
                throw new GatewayException(Failure.TooMany, limits.PerClient.ExceededBy("The number of this client's subscriptions"));
            }

            _resources[uri] = _isEnded ? throw new GatewayException(Failure.Cancelled, "The session has ended.") : release;
        }

        if (earlier != release)
        {
            earlier?.Invoke(uri, this);
        }
    }

    public void Release(string uri)
    {
        Action<string, Subscriber>? release;
        lock (_gate)
        {
            _resources.Remove(uri, out release);
        }

        release?.Invoke(uri, this);
    }

    public void End()
    {
        List<string> held;
        lock (_gate)
        {
            (_isEnded, held) = (true, [.. _resources.Keys]);
        }

        held.ForEach(Release);
        _mailbox.Close();
    }
}
