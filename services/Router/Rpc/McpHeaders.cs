using System.Buffers.Text;
using System.Text;

namespace Ploinky.Router.Rpc;

/// <summary>The headers of Streamable HTTP. In the modern era, several of them mirror parts of the body.</summary>
internal static class McpHeaders
{
    public const string Revision = "MCP-Protocol-Version";
    public const string Session = "Mcp-Session-Id";
    public const string Method = "Mcp-Method";
    public const string Name = "Mcp-Name";
    public const string ParamPrefix = "Mcp-Param-";

    private const string Start = "=?base64?";
    private const string End = "?=";

    /// <summary>What <see cref="Name"/> mirrors, if this method has such a thing.</summary>
    public static string? NameOf(RpcMessage request) =>
        request.IsCall ? request.Name
        : request.Method!.StartsWith("tasks/", StringComparison.Ordinal) ? request.Params["taskId"].Text
        : null;

    /// <summary>Whether it can be sent in a header as one word.</summary>
    public static bool IsToken(string? value) => value is [_, ..] && !value.AsSpan().ContainsAnyExceptInRange('!', '~');

    public static string Encode(string value) =>
        value.AsSpan().ContainsAnyExceptInRange(' ', '~') || value is [' ', ..] or [.., ' '] or "" || IsEncoded(value)
            ? $"{Start}{Convert.ToBase64String(Encoding.UTF8.GetBytes(value))}{End}"
            : value;

    /// <summary>Null if the encoding is broken.</summary>
    public static string? Decode(string header) =>
        !IsEncoded(header) ? header
        : header[Start.Length..^End.Length] is var encoded && Base64.IsValid(encoded)
            ? Encoding.UTF8.GetString(Convert.FromBase64String(encoded))
            : null;

    private static bool IsEncoded(string value) =>
        value.StartsWith(Start, StringComparison.Ordinal) && value.AsSpan(Start.Length).EndsWith(End, StringComparison.Ordinal);
}
