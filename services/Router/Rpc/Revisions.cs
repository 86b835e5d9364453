namespace Ploinky.Router.Rpc;

internal enum Era
{
    /// <summary>Up to 2025-11-25: a handshake, a session, and requests in both directions.</summary>
    Legacy,

    /// <summary>From 2026-07-28: every request stands alone, and a server asks for input in its result.</summary>
    Modern,
}

/// <summary>The revisions of MCP that the Router speaks.</summary>
internal static class Revisions
{
    public const string Modern = "2026-07-28";
    public const string LatestLegacy = "2025-11-25";

    /// <summary>The one revision in which a server must take batches.</summary>
    public const string WithBatches = "2025-03-26";

    public static IReadOnlyList<string> All { get; } = [Modern, LatestLegacy, "2025-06-18", WithBatches, "2024-11-05"];

    public static JsonBytes AllAsJson { get; } = JsonBytes.Array(All.Select(JsonBytes.Of));

    public static bool IsLegacy(string? revision) => revision is not (null or Modern) && All.Contains(revision);

    public static GatewayException Unsupported(string revision) =>
        new(Failure.UnsupportedRevision, $"MCP revision {revision} is not supported. Use one of {string.Join(", ", All)}.")
        {
            Details = JsonBytes.Object(("supported", AllAsJson), ("requested", JsonBytes.Of(revision))),
        };
}

/// <summary>Members of <c>_meta</c>.</summary>
internal static class MetaKeys
{
    public const string ProgressToken = "progressToken";
    public const string Revision = Prefix + "protocolVersion";
    public const string Capabilities = Prefix + "clientCapabilities";
    public const string ClientInfo = Prefix + "clientInfo";
    public const string ServerInfo = Prefix + "serverInfo";
    public const string LogLevel = Prefix + "logLevel";
    public const string Subscription = Prefix + "subscriptionId";

    private const string Prefix = "io.modelcontextprotocol/";
}
