using Ploinky.Router.Rpc;

namespace Ploinky.Router.Calls;

/// <summary>The levels of MCP's log messages.</summary>
internal enum Severity
{
    Debug,
    Info,
    Notice,
    Warning,
    Error,
    Critical,
    Alert,
    Emergency,
}

internal static class Severities
{
    public const string LogMethod = "notifications/message";

    private static readonly string[] Names = [.. Enum.GetNames<Severity>().Select(name => name.ToLowerInvariant())];

    /// <exception cref="GatewayException">It is not a level.</exception>
    public static Severity Read(JsonBytes level) =>
        Find(level) ?? throw new GatewayException(Failure.InvalidParams, $"A log level is one of {string.Join(", ", Names)}.");

    public static JsonBytes ToJson(this Severity level) => JsonBytes.Of(Names[(int)level]);

    /// <summary>Whether a log message is at this level or above.</summary>
    public static bool Admits(this Severity least, RpcMessage log) => (Find(log.Params["level"]) ?? Severity.Info) >= least;

    private static Severity? Find(JsonBytes level) => Array.IndexOf(Names, level.Text) is >= 0 and var index ? (Severity)index : null;
}
