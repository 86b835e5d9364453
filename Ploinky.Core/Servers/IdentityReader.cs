using Ploinky.Core.Files;
using Ploinky.Core.Workloads;

namespace Ploinky.Core.Servers;

/// <summary>Reads who may call a server, and what it is told of them.</summary>
public static class IdentityReader
{
    public static OidcTrust? FindTrust(ConfigNode root) =>
        Middleware.Setting(root, "auth", "oidc_config", ReadTrust) is { } config ? ReadTrust(config) : null;

    public static ConfigNode? FindExchange(ConfigNode root) =>
        Middleware.Setting(root, "tokenexchange", "token_exchange_config", ReadExchange);

    public static OidcTrust ReadTrust(ConfigNode config)
    {
        // ToolHive writes jwks_url in its API and JWKSURL in its files.
        ConfigNode? Member(string name) => config.Members.Keys
            .Where(key => key.Replace("_", "").Equals(name, StringComparison.OrdinalIgnoreCase))
            .Select(key => config[key]).FirstOrDefault(value => value is not null);

        var issuer = Member("issuer") ?? throw config.Error("needs \"issuer\".");
        _ = RemoteAuthReader.Address(issuer);
        return new(issuer.AsText().Trim())
        {
            Audiences = Words(Member("audience")),
            JwksUrl = RemoteAuthReader.Address(Member("jwksurl")),
            Resource = Member("resourceurl")?.AsText(),
            Scopes = Words(Member("scopes")),
        };
    }

    /// <summary>The client's secret is still a name.</summary>
    public static CallerCredential? ReadCallerCredential(ConfigNode root)
    {
        var forward = root["forward_caller_token"];
        if (FindExchange(root) is not { } config)
        {
            return forward?.AsFlag() == true ? new() : null;
        }

        return forward?.AsFlag() == true
            ? throw forward.Error("cannot go with token_exchange_config. A server gets the caller's token or an exchanged one.")
            : ReadExchange(config);
    }

    private static CallerCredential ReadExchange(ConfigNode config)
    {
        var credential = new CallerCredential
        {
            Exchanger = new(config["client_id"]?.AsScalar() ?? "")
            {
                TokenUrl = RemoteAuthReader.Address(config.Required("token_url")),
                ClientSecret = RemoteAuthReader.SecretName(config["client_secret"]),
                Scope = Words(config["scopes"]),
                Resource = config["resource"]?.AsText(),
            },
            Audience = config["audience"]?.AsText(),
        };
        return credential with
        {
            SubjectTokenType = config["subject_token_type"] is { } type ? TokenType(type) : credential.SubjectTokenType,
            Header = config["external_token_header_name"] is { } header ? HeaderName(header) : credential.Header,
        };
    }

    private static string? Words(ConfigNode? list) =>
        list?.OneOrMany() is [_, ..] words ? string.Join(' ', words.Select(word => word.AsText())) : null;

    private static string TokenType(ConfigNode type) => type.AsText().Replace(CallerCredential.TokenTypes, "") switch
    {
        var name and ("access_token" or "id_token" or "jwt") => CallerCredential.TokenTypes + name,
        _ => throw type.Error($"must be access_token, id_token or jwt, not \"{type.AsText()}\"."),
    };

    private static string HeaderName(ConfigNode header) =>
        header.AsText().All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_')
        && !header.AsText().StartsWith("Content-", StringComparison.OrdinalIgnoreCase)
            ? header.AsText()
            : throw header.Error($"is \"{header.AsText()}\", which is not a header that can carry a token.");
}
