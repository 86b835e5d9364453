using System.Diagnostics.CodeAnalysis;
using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Links;

/// <summary>
/// One request that a server is working on. Its id and progress token are the Router's own, since two clients' may be equal.
/// </summary>
[SuppressMessage("Design", "CA1001", Justification = "A token source with no timer and no link holds nothing to release.")]
internal sealed class Exchange(long id, RpcMessage request, CallOrigin origin)
{
    private readonly Lock _gate = new();
    private readonly JsonBytes _progressToken = request.Meta[MetaKeys.ProgressToken];
    private CancellationTokenSource? _ended;
    private Mailbox? _backlog;
    private Task _delivery = Task.CompletedTask;

    public long Id => id;

    public RpcMessage Request => request;

    public CallOrigin Origin => origin;

    /// <summary>Set when the reply comes on a stream that all requests share.</summary>
    public TaskCompletionSource<RpcMessage> Reply { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public bool IsOver { get; private set; }

    /// <summary>Set if the server asked for something that the client does not offer.</summary>
    public GatewayException? Refusal { get; set; }

    public CancellationToken Ended
    {
        get
        {
            lock (_gate)
            {
                return IsOver ? new(canceled: true) : (_ended ??= new()).Token;
            }
        }
    }

    public byte[] ToBytes()
    {
        Span<byte> digits = stackalloc byte[20];
        id.TryFormat(digits, out var length, provider: null);
        var outgoing = _progressToken.IsMissing ? request : request.WithMeta((MetaKeys.ProgressToken, JsonBytes.Of(id)));
        return outgoing.ToBytesWithId(digits[..length]);
    }

    /// <summary>For the request's own stream, which can wait for the client.</summary>
    public ValueTask PassAsync(RpcMessage notification) => ForClient(notification) is { } message ? origin.Notify!(message) : default;

    /// <summary>For a shared stream, which cannot. A client that is too far behind misses the notification.</summary>
    public void Post(RpcMessage notification)
    {
        lock (_gate)
        {
            if (IsOver || ForClient(notification) is not { } message)
            {
                return;
            }

            if (_backlog is null)
            {
                var backlog = _backlog = new();
                _delivery = Task.Run(() => backlog.DeliverAsync(origin.Notify!, CancellationToken.None));
            }

            _backlog.TryPost(message);
        }
    }

    /// <summary>Completes when the client has taken what was posted.</summary>
    public Task EndAsync()
    {
        lock (_gate)
        {
            IsOver = true;
            _backlog?.Close();
            _ = _ended?.CancelAsync();
            return _delivery;
        }
    }

    private RpcMessage? ForClient(RpcMessage notification) => notification.Method switch
    {
        _ when origin.Notify is null => null,
        "notifications/progress" => _progressToken.IsMissing ? null : notification.WithParams((MetaKeys.ProgressToken, _progressToken)),
        Severities.LogMethod when !origin.WantsLog(notification) => null,
        _ => notification,
    };
}
