using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Ploinky.Core;
using Ploinky.Core.Files;
using Ploinky.Core.Manifests;
using Ploinky.Core.Servers;
using Ploinky.Core.Workloads;
using Ploinky.Core.Workspaces;
using Ploinky.Policies;

namespace Ploinky.Servers.Resources;

/// <summary>Writes a RunConfig as an MCPServer and the resources that it refers to. A protection that would be lost is refused.</summary>
/// <param name="warn">Told of what is left out, or may be wrong in a cluster.</param>
internal sealed partial class ServerExport(RunConfig config, Workspace workspace, Action<string> warn)
{
    public const string ProfileKey = "profile.json";

    private static readonly string[] LeftOut = ["sharing", "max_copies", "session_ttl", "idle_timeout"];

    private readonly string _name = ResourceName.Of(config.Name);
    private readonly ConfigNode _document = config.Document;
    private readonly List<JsonNode> _resources = [];
    private readonly List<SecretKey> _secrets = [];

    [GeneratedRegex(@"\A([a-z0-9.-]+/)?[A-Za-z0-9]([-_.A-Za-z0-9]{0,61}[A-Za-z0-9])?=([A-Za-z0-9]([-_.A-Za-z0-9]{0,61}[A-Za-z0-9])?)?\z")]
    private static partial Regex ValidLabel { get; }

    /// <exception cref="PloinkyException">No MCPServer can say what the RunConfig says.</exception>
    public string ToYaml()
    {
        if (config.Source.Kind != SourceKind.Image)
        {
            throw new PloinkyException($"An MCPServer runs an image, and {config.Name} is {config.Source}. Put it in an image first.");
        }

        // What this workspace would refuse to run is not run elsewhere without the part that it is refused for.
        _ = new ServerSpecReader(workspace, _ => null, _ => "secret").Read(config);
        var server = Resource(ResourceKinds.Server, _name, "spec", Spec());
        server["metadata"]!["labels"] = Labels();
        server["metadata"]!.AsObject().Trimmed();
        if (LeftOut.Where(member => _document[member] is not null).ToList() is [_, ..] dropped)
        {
            warn($"An MCPServer has no place for {string.Join(", ", dropped)}.");
        }

        var needed = _secrets.Distinct().GroupBy(secret => secret.Secret, secret => $" --from-file={secret.Key}=FILE")
            .Select(keys => $"# Needs: kubectl create secret generic {keys.Key}{string.Concat(keys)}\n");
        return string.Concat(needed) + YamlText.Of([.. _resources, server]);
    }

    private static JsonObject Resource(string kind, string name, string part, JsonObject content) => new()
    {
        ["apiVersion"] = kind == ResourceKinds.ConfigMap ? "v1" : $"{ResourceKinds.ApiGroup}/{ResourceKinds.Version}",
        ["kind"] = kind,
        ["metadata"] = new JsonObject { ["name"] = name },
        [part] = content.Trimmed(),
    };

    private static JsonArray? Words(string? text) => text?.Split(' ').ToJsonArray();

    private JsonObject Spec()
    {
        var isStdio = config.Route.Transport == McpTransport.Stdio;
        var policy = ConfigFile.Parse(ServerPolicy.Extract(_document) ?? "[]", _document.File);
        ConfigNode? Part(string name) =>
            policy.Items.Select(layer => layer[name]).OfType<ConfigNode>().DistinctBy(part => part.ToJson()!.ToJsonString()).ToList() switch
            {
                [] => null,
                [var only] => only,
                _ => throw Unfit($"more than one {name}"),
            };

        var tools = new JsonObject { ["toolsFilter"] = AsList(Part("tools_filter")), ["toolsOverride"] = Part("tools_override")?.ToJson() };
        return new()
        {
            ["image"] = config.Source.Value,
            ["transport"] = isStdio ? "stdio" : config.Route.Transport == McpTransport.Sse ? "sse" : "streamable-http",
            ["proxyMode"] = isStdio && config.ProxyMode == McpTransport.Sse ? "sse" : null,
            ["proxyPort"] = config.ProxyPort,
            ["mcpPort"] = isStdio ? null : config.TargetPort,
            ["args"] = config.Arguments.Select(Dollars.Escape).ToJsonArray(),
            ["env"] = config.Environment.Select(one => new JsonObject { ["name"] = one.Key, ["value"] = Dollars.Escape(one.Value) })
                .ToJsonArray(),
            ["secrets"] = config.SecretVariables.Select(variable => Secret(variable.Value, variable.Key)).ToJsonArray(),
            ["volumes"] = config.AllMounts.Where(mount => !IsNamed(mount)).Select(HostVolume).ToJsonArray(),
            ["permissionProfile"] = Profile(),
            ["groupRef"] = config.Group == RunConfig.DefaultGroup ? null : Add(ResourceKinds.Group, ResourceName.Of(config.Group), []),
            ["toolConfigRef"] = tools.Trimmed().Count > 0 ? Add(ResourceKinds.ToolConfig, _name, tools) : null,
            ["oidcConfigRef"] = config.Route.Oidc is { } trust ? Trust(trust) : null,
            ["externalAuthConfigRef"] = Credentials() is { } credentials ? Add(ResourceKinds.ExternalAuth, _name, credentials) : null,
            ["authzConfig"] = Part("authz_config") is { } authz ? Cedar(authz.Required("cedar")) : null,
            ["audit"] = Part("audit_config") is { } audit && AuditConfig.Read(audit) is not null ? Audit(audit) : null,
        };
    }

    private static JsonArray? AsList(ConfigNode? node) => node?.OneOrMany().Select(item => item.AsScalar()).ToJsonArray();

    private static bool IsNamed(Volume mount) => mount.Source.StartsWith(Volume.NamedPrefix, StringComparison.Ordinal);

    private static JsonObject Audit(ConfigNode audit)
    {
        var json = audit.ToJson() as JsonObject ?? [];
        json.Remove("logFile");
        json["enabled"] = true;
        return json;
    }

    private static JsonObject Cedar(ConfigNode cedar) => new JsonObject
    {
        ["type"] = "inline",
        ["groupClaimName"] = cedar["group_claim_name"]?.AsText(),
        ["inline"] = new JsonObject
        {
            ["policies"] = AsList(cedar["policies"]),
            ["entitiesJson"] = cedar["entities_json"] is { } entities ? entities.Scalar ?? entities.ToJson()!.ToJsonString() : "[]",
        },
    }.Trimmed();

    /// <returns>A reference to it.</returns>
    private JsonObject Add(string kind, string name, JsonObject content)
    {
        _resources.Add(Resource(kind, name, kind == ResourceKinds.ConfigMap ? "data" : "spec", content));
        return new() { ["name"] = name };
    }

    private JsonObject Secret(string localName, string? variable = null)
    {
        _secrets.Add(SecretKey.Of(localName));
        return new JsonObject { ["name"] = _secrets[^1].Secret, ["key"] = _secrets[^1].Key, ["targetEnvName"] = variable }.Trimmed();
    }

    private JsonObject Labels()
    {
        var labels = config.Labels.ToLookup(label => ValidLabel.IsMatch($"{label.Key}={label.Value}"));
        labels[false].ToList().ForEach(label => warn($"The label {label.Key} is left out, since Kubernetes would not take it."));
        return new(labels[true].Select(label => KeyValuePair.Create<string, JsonNode?>(label.Key, label.Value)));
    }

    private JsonObject HostVolume(Volume mount, int index)
    {
        var source = Path.GetFullPath(mount.Source, workspace.Root);
        warn($"{source} becomes a path on the cluster's node, which may not have it.");
        return new() { ["name"] = $"volume-{index}", ["hostPath"] = source, ["mountPath"] = mount.Target, ["readOnly"] = mount.ReadOnly };
    }

    private JsonObject? Profile()
    {
        var (permissions, egress) = (config.Permissions, config.Permissions.Egress);
        JsonArray Named(bool readOnly) => config.AllMounts.Where(mount => IsNamed(mount) && mount.ReadOnly == readOnly)
            .Select(mount => $"{mount.Source}:{mount.Target}").ToJsonArray();
        if (permissions.NetworkMode == "host")
        {
            throw Unfit("the host's network");
        }

        var profile = new JsonObject
        {
            ["read"] = Named(readOnly: true),
            ["write"] = Named(readOnly: false),
            ["privileged"] = permissions.IsPrivileged ? true : null,
            ["capabilities"] = permissions.Capabilities.ToJsonArray(),
        }.Trimmed();
        if (profile.Count == 0 && egress is { IsClosed: true })
        {
            return new() { ["type"] = "builtin", ["name"] = "none" };
        }

        // A server that is isolated but may connect anywhere has no rule to keep.
        if (egress is not (null or { AnyHost: true, Ports: [] }))
        {
            var ports = egress.Ports.Select(port => JsonValue.Create(port)).ToJsonArray();
            var outbound = new JsonObject { ["allow_host"] = egress.Hosts.ToJsonArray(), ["allow_port"] = ports };
            profile["network"] = new JsonObject { ["outbound"] = outbound.Trimmed() };
        }

        if (profile.Count == 0)
        {
            return null;
        }

        var reference = Add(ResourceKinds.ConfigMap, $"{_name}-permissions", new() { [ProfileKey] = profile.ToJsonString() });
        (reference["type"], reference["key"]) = ("configmap", ProfileKey);
        return reference;
    }

    private JsonObject Trust(OidcTrust trust)
    {
        var provider = new JsonObject { ["issuer"] = trust.Issuer, ["jwksUrl"] = trust.JwksUrl?.ToString() };
        var reference = Add(ResourceKinds.OidcConfig, _name, new() { ["type"] = "inline", ["inline"] = provider.Trimmed() });
        (reference["audience"], reference["scopes"], reference["resourceUrl"]) = (trust.Audiences, Words(trust.Scopes), trust.Resource);
        return reference.Trimmed();
    }

    private JsonObject? Credentials()
    {
        static JsonObject Typed(string type, JsonObject details) => new() { ["type"] = type, [type] = details.Trimmed() };

        var caller = config.Route.CallerCredential;
        return (caller, config.BearerSecret, config.SecretHeaders.ToList()) switch
        {
            _ when config.Route.Headers is { Count: > 0 } => throw Unfit("plain headers"),
            (null, null, []) => null,
            (null, { } token, []) => Typed("bearerToken", new() { ["tokenSecretRef"] = Secret(token) }),
            (null, null, [var (header, secret)]) =>
                Typed("headerInjection", new() { ["headerName"] = header, ["valueSecretRef"] = Secret(secret) }),
            ({ Exchanger: null }, _, _) => throw Unfit("forward_caller_token"),
            ({ Audience: null } or { Exchanger.Resource: not null }, _, _) =>
                throw Unfit("a token exchange with a resource or no audience"),
            ({ Exchanger: { } client }, null, []) when config.Route.Oidc is not null => Typed("tokenExchange", new()
            {
                ["tokenUrl"] = client.TokenUrl!.ToString(),
                ["audience"] = caller.Audience,
                ["clientId"] = client.ClientId is "" ? null : client.ClientId,
                ["clientSecretRef"] = client.ClientSecret is { } secret ? Secret(secret) : null,
                ["scopes"] = Words(client.Scope),
                ["subjectTokenType"] = caller.SubjectTokenType,
                ["externalTokenHeaderName"] = caller.Header == "Authorization" ? null : caller.Header,
            }),
            (not null, null, []) => throw Unfit("a token exchange without an oidc_config"),
            _ => throw Unfit("more than one credential for the server"),
        };
    }

    private PloinkyException Unfit(string what) => new($"{config.Name} has {what}, which an MCPServer cannot have.");
}
