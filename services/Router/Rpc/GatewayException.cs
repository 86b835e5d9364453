using Ploinky.Core;

namespace Ploinky.Router.Rpc;

/// <summary>Every way in which the Router itself can fail a call. The name reaches clients as the error's <c>data.reason</c>.</summary>
internal enum Failure
{
    NotJson,
    InvalidRequest,
    TooLarge,

    /// <summary>A request of the modern era lacks the <c>_meta</c> that stands in for a handshake.</summary>
    BadEnvelope,
    HeaderMismatch,
    UnsupportedRevision,
    UnknownSession,

    /// <summary>The caller is not one that this server takes, or has no token for it.</summary>
    NotAuthenticated,

    /// <summary>The server needs something of the client, such as sampling, that the client did not offer.</summary>
    MissingCapability,

    /// <summary>A server's question could not be put to a client, or the client did not answer it.</summary>
    Unanswered,
    TooMany,
    UnknownMethod,
    InvalidParams,
    UnknownWorkload,
    UnknownName,
    UnknownResource,

    /// <summary>The workload is not running, so the call was not sent.</summary>
    Unavailable,

    /// <summary>The workload went away during the call, which may have had its effect.</summary>
    Interrupted,
    BadReply,

    /// <summary>A virtual server's member took longer than the definition allows.</summary>
    TimedOut,

    /// <summary>A virtual server's definition cannot work with the tools that its members have.</summary>
    Misconfigured,
    Cancelled,
    QueueFull,

    /// <summary>The task queue or its store is down, so nothing was acknowledged.</summary>
    QueueUnavailable,

    /// <summary>An idempotency key came with another request than the one it first came with.</summary>
    KeyReused,

    /// <summary>The policy does not allow it, or could not decide.</summary>
    Forbidden,
    RateLimited,

    /// <summary>The tool is not as it was pinned.</summary>
    ToolChanged,

    /// <summary>Only the run of a task gets this. Any other call becomes a held task.</summary>
    NeedsApproval,
}

internal sealed class GatewayException(Failure failure, string message) : PloinkyException(message)
{
    /// <summary>In <see cref="Details"/>, when a call is worth making again.</summary>
    public const string RetryAfter = "retryAfterSeconds";

    public Failure Failure { get; } = failure;

    /// <summary>Why the policy refused the call. That is for the audit log, and not for the caller.</summary>
    public string? Grounds { get; init; }

    /// <summary>Further members of the error's <c>data</c>.</summary>
    public JsonBytes Details { get; init; }

    /// <summary>The connection was found dead before the server took the request, so a new one may carry it.</summary>
    public bool NeedsNewConnection { get; init; }

    public int RpcCode => Failure switch
    {
        Failure.NotJson => -32700,
        Failure.InvalidRequest or Failure.TooLarge => -32600,
        Failure.BadEnvelope => -32602,
        Failure.HeaderMismatch => -32020,
        Failure.MissingCapability => -32021,
        Failure.UnsupportedRevision => -32022,
        Failure.UnknownMethod => -32601,
        Failure.InvalidParams or Failure.UnknownName or Failure.KeyReused => -32602,
        Failure.UnknownResource => -32002,
        Failure.Cancelled => -32800,
        _ => -32000,
    };

    /// <summary>The status for a caller that speaks plain HTTP.</summary>
    public int HttpStatus => Failure switch
    {
        Failure.NotAuthenticated => StatusCodes.Status401Unauthorized,
        Failure.UnknownSession => StatusCodes.Status404NotFound,
        Failure.Forbidden or Failure.ToolChanged or Failure.NeedsApproval => StatusCodes.Status403Forbidden,
        Failure.TooMany or Failure.RateLimited => StatusCodes.Status429TooManyRequests,
        Failure.TooLarge => StatusCodes.Status413PayloadTooLarge,
        Failure.UnknownWorkload or Failure.UnknownName or Failure.UnknownResource => StatusCodes.Status404NotFound,
        Failure.Unavailable or Failure.Interrupted or Failure.BadReply => StatusCodes.Status502BadGateway,
        Failure.TimedOut => StatusCodes.Status504GatewayTimeout,
        Failure.Misconfigured => StatusCodes.Status500InternalServerError,
        Failure.QueueFull => StatusCodes.Status429TooManyRequests,
        Failure.QueueUnavailable => StatusCodes.Status503ServiceUnavailable,
        Failure.KeyReused => StatusCodes.Status422UnprocessableEntity,
        _ => StatusCodes.Status400BadRequest,
    };
}
