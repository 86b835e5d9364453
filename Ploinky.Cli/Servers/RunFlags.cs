using System.Text.Json.Nodes;
using Ploinky.Cli.Commands;
using Ploinky.Core;
using Ploinky.Core.Files;
using Ploinky.Core.Manifests;
using Ploinky.Core.Servers;
using Ploinky.Core.Variables;
using Ploinky.Servers.Adding;
using Ploinky.ServiceDefaults.Files;

namespace Ploinky.Cli.Servers;

/// <summary>The options of <c>run</c>, each with the member of a RunConfig that it sets.</summary>
internal static class RunFlags
{
    private static readonly RunFlag[] All =
    [
        Text("--name", "NAME", "The workload's name", "name"),
        Text("--group", "GROUP", "Its group", "group"),
        Pairs("--label -l", "A label", "container_labels"),
        Text("--transport", "KIND", "What the server speaks: stdio, sse or streamable-http", "transport"),
        Text("--proxy-mode", "KIND", "Which URL clients are given: streamable-http or sse", "proxy_mode"),
        Text("--host", "ADDRESS", "The address of its own port", "host"),
        Port("--proxy-port", "A port of the Router's for this server alone", "port"),
        Port("--target-port", "Where an HTTP server listens", "target_port"),
        Switch("--stateless", "The server keeps no sessions", "stateless"),
        Text("--session-ttl", "TIME", "How long a quiet client's session lasts", "session_ttl"),
        Text("--sharing", "HOW", "Copies of a stdio server: shared, per-client or pooled", "sharing"),
        new("--max-copies", "COUNT", "The most copies that run at once", "max_copies", (call, flag) => call.Number(flag, 1)),
        Text("--idle-timeout", "TIME", "Stop it after this long unused. A call wakes it", "idle_timeout"),
        new("--env-file", "FILE", "A file of NAME=value lines", "env_vars", EnvironmentFiles) { Repeats = true },
        Pairs("--env -e", "A variable", "env_vars"),
        List("--secret", "NAME,target=VAR", "A secret as a variable", "secrets", text => [text]),
        List("--volume -v", "HOST:PATH[:ro]", "A mount", "volumes", text => [text]),
        new("--permission-profile", "PROFILE", "network, none, or a file", "permission_profile", Profile),
        Switch("--isolate-network", "Send even a server with no outbound rules through the proxy", "isolate_network"),
        Text("--network", "MODE", "The engine's network mode", "permission_profile.network.mode"),
        Text("--runtime-image", "IMAGE", "The base of a package's image", "runtime_config.builder_image"),
        List("--runtime-add-package", "PACKAGE", "A system package for it", "runtime_config.additional_packages", text => [text]),
        List("--tools", "TOOL,...", "Offer only these tools", "tools_filter", Commas),
        new("--tools-override", "FILE", "New names and descriptions for tools", "tools_override", Overrides),
        Document("--authz-config", "Cedar policies", "authz_config"),
        new("--enable-audit", null, "Audit its calls", "audit_config", (call, flag) => call.Has(flag) ? Audited(call) : null),
        Document("--audit-config", "What to audit", "audit_config"),
        Document("--webhook-config", "Webhooks, which Ploinky refuses", "webhook_config"),
        Text("--oidc-issuer", "URL", "Who issues its callers' tokens", "oidc_config.issuer"),
        Text("--oidc-audience", "AUDIENCE", "What those tokens must be for", "oidc_config.audience"),
        Text("--oidc-jwks-url", "URL", "Where the issuer's keys are", "oidc_config.jwks_url"),
        Pairs("--remote-forward-headers", "A header for a remote server", "header_forward.add_plaintext_headers"),
        Pairs("--remote-forward-headers-secret", "A header whose value is that secret", "header_forward.add_headers_from_secret"),
        Secret("--remote-auth-bearer-token", "A remote server's token", "remote_auth_config.bearer_token"),
        Text("--remote-auth-issuer", "URL", "Who issues its access tokens", "remote_auth_config.issuer"),
        Text("--remote-auth-token-url", "URL", "Where, if the issuer does not say", "remote_auth_config.token_url"),
        Text("--remote-auth-client-id", "ID", "Ploinky's client id there", "remote_auth_config.client_id"),
        Secret("--remote-auth-client-secret", "That client's secret", "remote_auth_config.client_secret"),
        Secret("--remote-auth-refresh-token", "A refresh token from an earlier login", "remote_auth_config.refresh_token"),
        List("--remote-auth-scopes", "SCOPE,...", "The scopes to ask for", "remote_auth_config.scopes", Commas),
        Text("--token-exchange-url", "URL", "Exchange each caller's token there", "token_exchange_config.token_url"),
        Text("--token-exchange-audience", "AUDIENCE", "What the new token is for", "token_exchange_config.audience"),
        Text("--token-exchange-client-id", "ID", "Ploinky's client id there", "token_exchange_config.client_id"),
        Secret("--token-exchange-client-secret", "That client's secret", "token_exchange_config.client_secret"),
    ];

    public static Verb AddTo(Verb verb) => All.Aggregate(verb, (with, flag) => flag switch
    {
        { Value: null } => with.Flag(flag.Names, flag.Meaning),
        { Repeats: true } => with.Repeatable(flag.Names, flag.Value, flag.Meaning),
        _ => with.Option(flag.Names, flag.Value, flag.Meaning),
    });

    /// <summary>Lays the options that were given over a configuration.</summary>
    public static void Apply(Call call, ServerDraft draft)
    {
        foreach (var flag in All)
        {
            var path = flag.Member.Split('.');
            if (flag.Read(call, flag.Names.Split(' ')[0]) is { } value)
            {
                var section = draft.Section(path[..^1]);
                section[path[^1]] = flag.Repeats ? Join(section[path[^1]], value) : value;
            }
        }
    }

    /// <summary>A mount whose host path means the same from any folder.</summary>
    public static string Anchored(string volume) =>
        volume.Split(':', 2) is [[_, ..] source, var rest] && !volume.StartsWith(Volume.NamedPrefix, StringComparison.Ordinal)
            ? $"{Path.GetFullPath(source)}:{rest}"
            : volume;

    private static JsonNode Join(JsonNode? before, JsonNode more) => (before, more) switch
    {
        (JsonArray first, JsonArray second) => new JsonArray([.. first.Concat(second).Select(item => item?.DeepClone())]),
        (JsonObject first, JsonObject second) => Map(first.Concat(second).Select(member => (member.Key, $"{member.Value}")))!,
        _ => more,
    };

    private static JsonObject? Map(IEnumerable<(string Name, string Value)> pairs)
    {
        var map = new JsonObject();
        pairs.ToList().ForEach(pair => map[pair.Name] = pair.Value);
        return map.Count > 0 ? map : null;
    }

    private static string[] Commas(string text) => text.Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    private static RunFlag Text(string names, string value, string meaning, string member) =>
        new(names, value, meaning, member, (call, flag) => call.Optional(flag));

    private static RunFlag Port(string names, string meaning, string member) =>
        new(names, "PORT", meaning, member, (call, flag) => call.Number(flag, 0, ushort.MaxValue));

    private static RunFlag Switch(string names, string meaning, string member) =>
        new(names, null, meaning, member, (call, flag) => call.Has(flag) ? true : call.Optional(flag) is null ? null : false);

    private static RunFlag Secret(string names, string meaning, string member) => new(
        names, "VALUE", meaning, member, (call, flag) => call.Optional(flag) is { } value ? new JsonObject { ["value"] = value } : null);

    private static RunFlag Document(string names, string meaning, string member) => new(names, "FILE", meaning, member, ReadFile);

    private static RunFlag List(string names, string value, string meaning, string member, Func<string, string[]> split) => new(
        names, value, meaning, member, (call, flag) => call.All(flag) is [] ? null : new JsonArray([.. call.All(flag).SelectMany(split)]))
    {
        Repeats = true,
    };

    // The value is never quoted back: it may be a secret.
    private static RunFlag Pairs(string names, string meaning, string member) => new(
        names, "NAME=VALUE", meaning, member, (call, flag) => Map(call.All(flag).Select(text =>
            text.Split('=', 2) is [[_, ..] name, var value] ? (name, value) : throw new PloinkyException($"{flag} takes NAME=VALUE."))))
    {
        Repeats = true,
    };

    private static JsonNode? ReadFile(Call call, string flag) =>
        call.Optional(flag) is { } path ? YamlFile.Read(path, call.FileLimit).ToJson() : null;

    private static JsonObject Audited(Call call) => new() { ["component"] = call.Optional("--name") ?? "ploinky" };

    private static JsonNode? Overrides(Call call, string flag) =>
        ReadFile(call, flag) is var file && (file as JsonObject)?["toolsOverride"] is { } wrapped ? wrapped.DeepClone() : file;

    private static JsonNode? Profile(Call call, string flag) => call.Optional(flag) switch
    {
        null => null,
        "network" => new JsonObject(),
        "none" or "stdio" => JsonNode.Parse("""{ "network": { "outbound": {} } }"""),
        var path => ConfigFile.Read(path, call.FileLimit) is var file && PermissionProfile.Read(file) is not null ? file.ToJson() : null,
    };

    private static JsonObject? EnvironmentFiles(Call call, string flag) => Map(
        from path in call.All(flag)
        let file = File.Exists(path) ? VariableFile.ReadDotEnv(path, call.FileLimit) : throw new PloinkyException($"{path} does not exist.")
        from name in file.Names
        select (name, file.Raw(name)!));

    /// <param name="Value">What help calls its value. Null for a flag that has none.</param>
    /// <param name="Member">A path, with dots.</param>
    /// <param name="Read">Gives null if the option was not used.</param>
    private sealed record RunFlag(string Names, string? Value, string Meaning, string Member, Func<Call, string, JsonNode?> Read)
    {
        public bool Repeats { get; init; }
    }
}
