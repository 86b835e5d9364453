using System.Text.Json.Nodes;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Manifests;
using Ploinky.Core.Servers;
using Ploinky.Policies;
using Ploinky.Servers.Adding;

namespace Ploinky.Servers.Resources;

/// <summary>An MCPServer, with all that it refers to, read into a <see cref="RunConfig"/>. What would not be enforced is refused.</summary>
/// <param name="Spec">For what only a cluster has a use for.</param>
/// <param name="Variables">The secrets that the server gets, by variable.</param>
/// <param name="ProxySecret">The secret that the proxy sends the server.</param>
/// <param name="RateLimits">They belong to a policy, and not to a RunConfig.</param>
internal sealed record ServerResource(
    RunConfig Config, ConfigNode Spec, IReadOnlyDictionary<string, SecretKey> Variables, SecretKey? ProxySecret, JsonArray RateLimits)
{
    public const int UsualPort = 8080;

    /// <summary>How the server is deployed.</summary>
    public static readonly string[] ForClusters =
        ["resources", "podTemplateSpec", "serviceAccount", "replicas", "backendReplicas", "resourceOverrides", "sessionAffinity"];

    /// <summary>Accepted, and without effect anywhere. None of them asks for protection.</summary>
    public static readonly string[] Ignored =
    [
        "telemetry", "telemetryConfigRef", "sessionStorage", "trustProxyHeaders", "endpointPrefix", "proxyReadTimeout", "proxyWriteTimeout",
    ];

    private static readonly string[] Unenforced = ["webhookConfigRef", "authServerRef"];

    private static readonly string[] Members =
    [
        "image", "transport", "proxyMode", "proxyPort", "port", "mcpPort", "targetPort", "args", "env", "secrets", "volumes", "tools",
        "permissionProfile", "groupRef", "toolConfigRef", "externalAuthConfigRef", "oidcConfigRef", "oidcConfig", "authzConfig", "audit",
        "rateLimiting", .. ForClusters, .. Ignored, .. Unenforced,
    ];

    public int ProxyPort { get; } = (Spec["proxyPort"] ?? Spec["port"])?.AsPort() ?? UsualPort;

    /// <exception cref="Core.PloinkyException">It is not valid.</exception>
    public static ServerResource Read(ConfigNode resource, Neighbours neighbours)
    {
        var spec = resource.Required("spec").Only(Members);
        if (Unenforced.Select(name => spec[name]).FirstOrDefault(node => node is not null) is { } asked)
        {
            throw asked.Error("is not enforced by this version of Ploinky. Remove it to run the server without.");
        }

        var transport = spec["transport"]?.OneOf("stdio", "sse", "streamable-http") ?? "stdio";
        var variables = ReadSecrets(spec);
        var tools = spec["toolConfigRef"] is { } view ? AccessReader.ReadTools(neighbours.SpecOf(ResourceKinds.ToolConfig, view)) : null;
        var auth = ReadAuth(spec, transport, neighbours);
        var json = new JsonObject
        {
            ["name"] = resource.NameOf(),
            ["image"] = spec.Required("image") is var image && ImageName.IsValid(image.AsText())
                ? image.AsText()
                : throw image.Error($"is \"{image.Scalar}\", which is not the name of an image."),
            ["transport"] = transport,
            ["proxy_mode"] = transport == "stdio" ? spec["proxyMode"]?.OneOf("sse", "streamable-http") : transport,
            ["target_port"] = transport == "stdio" ? null : (spec["mcpPort"] ?? spec["targetPort"])?.AsPort() ?? UsualPort,
            ["group"] = spec["groupRef"]?.AsReference(),
            ["container_labels"] = resource.Required("metadata")["labels"]?.ToJson(),
            ["cmd_args"] = spec.ItemsOf("args").Select(argument => Dollars.Unescape(argument.AsScalar())).ToJsonArray(),
            ["env_vars"] = ReadEnvironment(spec),
            ["secrets"] = variables.Select(variable => $"{variable.Value.LocalName},target={variable.Key}").ToJsonArray(),
            ["volumes"] = spec.ItemsOf("volumes").Select(ReadVolume).ToJsonArray(),
            ["tools_filter"] = (tools?["toolsFilter"] ?? spec["tools"])?.ToJson(),
            ["tools_override"] = tools?["toolsOverride"]?.ToJson(),
            ["oidc_config"] = AccessReader.ReadTrust(spec, neighbours),
            ["authz_config"] = spec["authzConfig"] is { } authz
                ? new JsonObject { ["version"] = "1.0", ["type"] = "cedarv1", ["cedar"] = AccessReader.ReadCedar(authz, neighbours) }
                : null,
            ["audit_config"] = spec["audit"] is { } audit && AuditConfig.Read(audit) is not null && audit["enabled"] is not null
                ? audit.ToJson()
                : null,
        }.Trimmed();
        foreach (var (name, value) in (auth?.Members ?? []).Concat(ReadProfile(spec["permissionProfile"], neighbours)))
        {
            json[name] = value!.DeepClone();
        }

        if (json[ExternalAuth.Exchange] is not null && json["oidc_config"] is null)
        {
            throw spec.Required("externalAuthConfigRef").Error("exchanges the caller's token, so the server needs an oidcConfigRef too.");
        }

        var config = new ServerDraft(json).Read();
        _ = ServerPolicy.Extract(config.Document);
        return new(config, spec, variables, auth?.Secret, AccessReader.ReadRateLimits(spec["rateLimiting"]));
    }

    private static ExternalAuth? ReadAuth(ConfigNode spec, string transport, Neighbours neighbours) =>
        spec["externalAuthConfigRef"] is not { } reference ? null
        : ExternalAuth.Read(neighbours.SpecOf(ResourceKinds.ExternalAuth, reference)) is var auth
            && (transport != "stdio" || auth.Members.Count == 0) ? auth
        : throw reference.Error("needs a server that speaks HTTP. A stdio server cannot be sent a header.");

    private static Dictionary<string, SecretKey> ReadSecrets(ConfigNode spec)
    {
        Dictionary<string, SecretKey> variables = [];
        foreach (var secret in spec.ItemsOf("secrets"))
        {
            var key = SecretKey.Read(secret.Only("name", "key", "targetEnvName"));
            variables[secret["targetEnvName"] is { } target ? AsVariable(target) : key.Key] = key;
        }

        return variables;
    }

    private static JsonObject ReadEnvironment(ConfigNode spec)
    {
        JsonObject environment = [];
        foreach (var variable in spec.ItemsOf("env"))
        {
            environment[AsVariable(variable.Only("name", "value").Required("name"))] =
                Dollars.Unescape(variable["value"]?.AsScalar() ?? "");
        }

        return environment;
    }

    private static string AsVariable(ConfigNode name) =>
        VariableName.IsValid(name.AsScalar()) ? name.AsScalar() : throw name.Error("cannot hold a space or '='.");

    private static string ReadVolume(ConfigNode volume)
    {
        string Path(string member) => volume.Required(member) is var node && node.AsText() is ['/', _, ..] path && !path.Contains(':')
            ? path
            : throw node.Error("must be an absolute path with no ':' in it.");

        volume.Only("name", "hostPath", "mountPath", "readOnly");
        return $"{Path("hostPath")}:{Path("mountPath")}{(volume["readOnly"]?.AsFlag() == true ? ":ro" : "")}";
    }

    private static JsonObject ReadProfile(ConfigNode? reference, Neighbours neighbours)
    {
        if (reference?.Only("type", "name", "key")["type"]?.OneOf("builtin", "configmap") != "configmap")
        {
            return reference is null
                ? []
                : new() { ["permission_profile_name_or_path"] = reference.Required("name").OneOf("none", "network") };
        }

        var profile = neighbours.FileIn(reference, ServerExport.ProfileKey);
        _ = PermissionProfile.Read(profile);
        return new() { ["permission_profile"] = profile.ToJson() };
    }
}
