using System.Text.Json.Nodes;
using Ploinky.Core.Files;
using Ploinky.Servers.Adding;

namespace Ploinky.Servers.Resources;

/// <summary>An MCPExternalAuthConfig: what a server is sent, as the members that a RunConfig has for that.</summary>
/// <param name="Secret">The one that those members name.</param>
internal sealed record ExternalAuth(JsonObject Members, SecretKey? Secret)
{
    public const string Exchange = "token_exchange_config";

    /// <exception cref="Core.PloinkyException">It is not valid, or of a type that Ploinky does not have.</exception>
    public static ExternalAuth Read(ConfigNode spec)
    {
        var type = spec.Required("type").OneOf("tokenExchange", "headerInjection", "bearerToken", "unauthenticated");
        spec.Only("type", type);
        var auth = type switch
        {
            "tokenExchange" => ReadExchange(spec.Required(type)),
            "headerInjection" => ReadHeader(spec.Required(type).Only("headerName", "valueSecretRef")),
            "bearerToken" => ReadBearer(spec.Required(type).Only("tokenSecretRef")),
            _ => new([], null),
        };

        // URLs and headers' names are held to the rules of any RunConfig.
        var trial = auth.Members.DeepClone().AsObject();
        (trial["image"], trial["transport"]) = ("server", "sse");
        _ = new ServerDraft(trial).Read();
        return auth;
    }

    private static ExternalAuth ReadExchange(ConfigNode node)
    {
        var (url, audience) = (node.Required("tokenUrl").AsText(), node.Required("audience").AsText());
        node.Only("tokenUrl", "audience", "clientId", "clientSecretRef", "scopes", "subjectTokenType", "externalTokenHeaderName");
        var secret = node["clientSecretRef"] is { } reference ? SecretKey.Read(reference) : null;
        var exchange = new JsonObject
        {
            ["token_url"] = url,
            ["audience"] = audience,
            ["client_id"] = node["clientId"]?.AsScalar(),
            ["client_secret"] = secret?.LocalName,
            ["scopes"] = node["scopes"]?.ToJson(),
            ["subject_token_type"] = node["subjectTokenType"]?.AsText(),
            ["external_token_header_name"] = node["externalTokenHeaderName"]?.AsText(),
        };
        return new(new() { [Exchange] = exchange.Trimmed() }, secret);
    }

    private static ExternalAuth ReadHeader(ConfigNode node)
    {
        var secret = SecretKey.Read(node.Required("valueSecretRef"));
        var headers = new JsonObject { [node.Required("headerName").AsText()] = secret.LocalName };
        return new(new() { ["header_forward"] = new JsonObject { ["add_headers_from_secret"] = headers } }, secret);
    }

    private static ExternalAuth ReadBearer(ConfigNode node)
    {
        var secret = SecretKey.Read(node.Required("tokenSecretRef"));
        return new(new() { ["remote_auth_config"] = new JsonObject { ["bearer_token"] = secret.LocalName } }, secret);
    }
}
