using Ploinky.Router.Calls;
using Ploinky.Router.Rpc;

namespace Ploinky.Router.Bridge;

/// <summary>What a modern request says in place of a handshake, in its <c>_meta</c> and again in its headers.</summary>
internal static class ModernEnvelope
{
    public static bool IsOn(RpcMessage message, IHeaderDictionary headers) =>
        headers[McpHeaders.Revision] == Revisions.Modern
        || (message.MetaAt is not null && message.Meta[MetaKeys.Revision].Text is { } revision && !Revisions.IsLegacy(revision));

    /// <exception cref="GatewayException">A part is missing, or the headers and the body disagree.</exception>
    public static CallOrigin Read(RpcMessage request, IHeaderDictionary headers, CallOrigin origin)
    {
        var meta = request.Meta;
        var revision = meta[MetaKeys.Revision].Text ?? throw Missing(MetaKeys.Revision);
        Compare(McpHeaders.Revision, headers[McpHeaders.Revision], revision);
        if (revision != Revisions.Modern)
        {
            throw Revisions.Unsupported(revision);
        }

        var capabilities = meta[MetaKeys.Capabilities] is { IsObject: true } given ? given : throw Missing(MetaKeys.Capabilities);
        Compare(McpHeaders.Method, headers[McpHeaders.Method], request.Method!);
        string? name = headers[McpHeaders.Name];
        if ((request.IsCall || name is not null) && McpHeaders.NameOf(request) is { } named)
        {
            Compare(McpHeaders.Name, name is null ? null : McpHeaders.Decode(name), named);
        }

        return request.Method is "initialize" or "ping" or "logging/setLevel" or "resources/subscribe" or "resources/unsubscribe"
            ? throw new GatewayException(Failure.UnknownMethod, $"Method not found: {request.Method} is not part of MCP {revision}.")
            : origin with
            {
                Session = null,
                Client = new(revision, capabilities, meta[MetaKeys.ClientInfo]),
                LogLevel = meta[MetaKeys.LogLevel] is { IsMissing: false } level ? Severities.Read(level) : null,
                ParamHeaders = ParamsIn(headers),
            };
    }

    private static GatewayException Missing(string key) =>
        new(Failure.BadEnvelope, $"In MCP {Revisions.Modern}, every request needs params._meta[\"{key}\"].");

    private static void Compare(string header, string? inHeader, string inBody)
    {
        if (inHeader != inBody)
        {
            throw new GatewayException(
                Failure.HeaderMismatch,
                inHeader is null ? $"The {header} header is missing or malformed." : $"The {header} header does not match the body.");
        }
    }

    private static List<KeyValuePair<string, string>> ParamsIn(IHeaderDictionary headers)
    {
        List<KeyValuePair<string, string>> found = [];
        foreach (var (name, values) in headers)
        {
            if (name.StartsWith(McpHeaders.ParamPrefix, StringComparison.OrdinalIgnoreCase))
            {
                found.Add(values is [{ } value] && System.Text.Ascii.IsValid(value)
                    ? new(name, value)
                    : throw new GatewayException(Failure.HeaderMismatch, $"The {name} header must be given once, in ASCII."));
            }
        }

        return found;
    }
}
