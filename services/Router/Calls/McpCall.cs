using Ploinky.Core.Network;
using Ploinky.Router.Access;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Calls;

/// <summary>One request on its way to one workload.</summary>
internal sealed record McpCall(string Workload, RpcMessage Request, CallOrigin Origin);

/// <summary>Where a call comes from.</summary>
/// <param name="Session">The client's MCP session. The Router keeps nothing under it but the calls in flight.</param>
/// <param name="TaskId">Set when the TaskQueue service is running a task.</param>
/// <param name="Notify">Takes the notifications that the workload sends before its reply. Null if the client cannot get them.</param>
internal sealed record CallOrigin(Caller Caller, string? Session = null, string? TaskId = null, Func<RpcMessage, ValueTask>? Notify = null)
{
    public const string SessionHeader = "Mcp-Session-Id";

    /// <summary>For what the Router asks on its own account.</summary>
    public static CallOrigin Router { get; } = new(Caller.Anonymous);

    /// <summary>The id of an ordinary call's entry in the history.</summary>
    public string? CallId { get; init; }

    public static CallOrigin Of(HttpContext context, Func<RpcMessage, ValueTask>? notify = null)
    {
        var caller = Caller.Of(context);
        var headers = context.Request.Headers;

        // The session is sent on in a header, so it must be what MCP allows there.
        var session = (string?)headers[SessionHeader] is { Length: > 0 and <= 256 } id && !id.AsSpan().ContainsAnyExceptInRange('!', '~')
            ? id
            : null;
        return new(caller, session, caller.IsService ? (string?)headers[InternalHeaders.Task] : null, notify);
    }
}
