using System.Diagnostics;
using Ploinky.Core.Network;
using Ploinky.Core.Workloads;
using Ploinky.Policies;
using Ploinky.Router.Access;
using Ploinky.Router.Policy;
using Ploinky.Router.Rpc;
using Ploinky.Router.Sessions;

namespace Ploinky.Router.Calls;

/// <summary>One request on its way to one workload.</summary>
internal sealed record McpCall(string Workload, RpcMessage Request, CallOrigin Origin)
{
    /// <summary>Set by <see cref="PolicyLookup"/>, and null if no workload has the name.</summary>
    public WorkloadRoute? Route { get; init; }

    /// <summary>Set by <see cref="PolicyLookup"/>.</summary>
    public Rules Rules { get; init; } = Rules.None;

    /// <summary>The tool that it calls, or null for any other request.</summary>
    public string? Tool => Request.Method == "tools/call" ? Request.Name : null;
}

/// <summary>Puts a request, such as an elicitation, to a client of either era, and gives its reply.</summary>
/// <exception cref="GatewayException">The client did not answer in time.</exception>
internal delegate Task<RpcMessage> ClientQuestion(RpcMessage question, CancellationToken cancellation);

/// <summary>Where a call comes from.</summary>
/// <param name="Session">The client's MCP session. The modern era has none.</param>
/// <param name="TaskId">Set when the TaskQueue service is running a task.</param>
/// <param name="Notify">Takes the notifications that the workload sends before its reply. Null if the client cannot get them.</param>
internal sealed record CallOrigin(Caller Caller, string? Session = null, string? TaskId = null, Func<RpcMessage, ValueTask>? Notify = null)
{
    /// <summary>For what the Router asks on its own account. No request has this very caller.</summary>
    public static CallOrigin Router { get; } = new(Caller.Anonymous with { });

    public bool IsRouters => ReferenceEquals(Caller, Router.Caller);

    /// <summary>The id of an ordinary call's entry in the history.</summary>
    public string? CallId { get; init; }

    /// <summary>
    /// Set on a call that a virtual server makes for a task, and the same on each run. The workload sees it as the task's id. It is no
    /// <see cref="TaskId"/>, because the queue never accepted this call.
    /// </summary>
    public string? StepId { get; init; }

    /// <summary>Whether a virtual server is passing this on to one of its members.</summary>
    public bool IsForMember { get; init; }

    public ClientKey Key => new(Caller.Name, Session);

    /// <summary>Its era, revision and capabilities.</summary>
    public ClientProfile Client { get; init; } = ClientProfile.Unknown;

    /// <summary>Null if the client cannot be asked anything during this call.</summary>
    public ClientQuestion? Ask { get; init; }

    /// <summary>With none set, a legacy client gets every log message and a modern one gets none.</summary>
    public Severity? LogLevel { get; init; }

    /// <summary>Who is to get the updates that a <c>resources/subscribe</c> asks for.</summary>
    public Subscriber? Subscriber { get; init; }

    /// <summary>The <c>Mcp-Param-*</c> headers that go with the call to a modern server.</summary>
    public IReadOnlyList<KeyValuePair<string, string>> ParamHeaders { get; init; } = [];

    public Peer Peer { get; init; }

    /// <summary>What the request's headers say of a trace that it belongs to.</summary>
    public ActivityContext? Trace { get; init; }

    /// <summary>Which tool the admin has let this run of a task call.</summary>
    public string? Approval { get; init; }

    /// <summary>Set if this is no MCP call, but plain HTTP for an agent's own routes.</summary>
    public ProxiedRequest? Proxied { get; init; }

    public static CallOrigin Of(HttpContext context, Func<RpcMessage, ValueTask>? notify = null)
    {
        var caller = Caller.Of(context);
        var headers = context.Request.Headers;

        // The session is sent on in a header, so it must be what MCP allows there.
        var session = (string?)headers[McpHeaders.Session] is { Length: <= SessionIds.Longest } id && McpHeaders.IsToken(id) ? id : null;
        return new(caller, session, caller.IsService ? (string?)headers[InternalHeaders.Task] : null, notify)
        {
            Peer = Peer.Of(context),
            Trace = TraceContext.In(headers),
            Approval = caller.IsService ? (string?)headers[InternalHeaders.Approval] : null,
        };
    }

    public bool WantsLog(RpcMessage log) => LogLevel?.Admits(log) ?? Client.Era == Era.Legacy;
}
