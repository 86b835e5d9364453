using System.Text.Json.Serialization;

namespace Ploinky.Core.Workloads;

[JsonConverter(typeof(LowerCaseEnumConverter<McpTransport>))]
public enum McpTransport
{
    Stdio,
    Sse,

    [JsonStringEnumMemberName("streamable-http")]
    StreamableHttp,
}

/// <summary>How many copies of a stdio server run.</summary>
[JsonConverter(typeof(LowerCaseEnumConverter<StdioSharing>))]
public enum StdioSharing
{
    Shared,

    [JsonStringEnumMemberName("per-client")]
    PerClient,
    Pooled,
}

/// <summary>How the Router reaches and offers one MCP server.</summary>
public sealed record McpRoute(McpTransport Transport)
{
    /// <summary>
    /// A stdio server's URL is at the Workloads service. A GET that upgrades to this protocol becomes the standard input and output of a
    /// copy of the server that nobody has spoken to. The copy and the connection end together.
    /// </summary>
    public const string PipeProtocol = "ploinky-stdio";

    /// <summary>In the answer to that GET, if the copy is in truth shared with other Routers: where this one's ids must begin.</summary>
    public const string FirstIdHeader = Network.InternalHeaders.Prefix + "First-Id";

    /// <summary>Sent with every request to an HTTP server. They may hold secrets.</summary>
    public IReadOnlyDictionary<string, string>? Headers { get; init; }

    /// <summary>For a remote server that wants access tokens. It holds secrets.</summary>
    public OAuthClient? OAuth { get; init; }

    /// <summary>Set for a server with users of its own. Only they and the admin token may call it.</summary>
    public OidcTrust? Oidc { get; init; }

    /// <summary>Set for a server that is to know who is calling. It holds secrets.</summary>
    public CallerCredential? CallerCredential { get; init; }

    public StdioSharing Sharing { get; init; }

    /// <summary>The most copies that run at once, when they are not shared.</summary>
    public int MaxCopies { get; init; } = 1;

    /// <summary>How long a client's session, and its copy of the server, outlives its last request.</summary>
    public TimeSpan? SessionTtl { get; init; }

    /// <summary>A further <c>address:port</c> on which the Router offers this server alone, at <c>/mcp</c> and <c>/sse</c>.</summary>
    public string? ProxyAddress { get; init; }

    /// <summary>After this long with no call, the Router posts to <see cref="SleepPath"/>.</summary>
    public TimeSpan? IdleTimeout { get; init; }

    /// <summary>Stops a running workload and makes it <see cref="WorkloadState.Idle"/>.</summary>
    public static string SleepPath(string name) => $"/internal/workloads/{name}/sleep";

    /// <summary>Starts a workload if it is idle, and never one that the user stopped.</summary>
    public static string WakePath(string name) => $"/internal/workloads/{name}/wake";
}
