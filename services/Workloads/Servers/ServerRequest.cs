using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Ploinky.Core.Servers;

namespace Ploinky.Workloads.Servers;

/// <summary>A server to add, as ToolHive's API has it. Any other member is taken as a RunConfig's, so a RunConfig is one too.</summary>
internal sealed record ServerRequest
{
    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    /// <summary>The members that a RunConfig has under another name.</summary>
    private static readonly (string Api, string Config)[] Renamed =
    [
        ("url", "remote_url"), ("proxy_port", "port"), ("cmd_arguments", "cmd_args"), ("network_isolation", "isolate_network"),
        ("tools", "tools_filter"), ("oidc", "oidc_config"), ("oauth_config", "remote_auth_config"),
    ];

    public string? Name { get; init; }

    /// <summary>An image, a name in the registry, or an npx://, uvx://, go:// or cmd:// source.</summary>
    public string? Image { get; init; }

    public string? Url { get; init; }

    public string? Registry { get; init; }

    public string? Server { get; init; }

    /// <summary>Agrees to whatever a registry's entry asks for: mounts, privileges or a host command.</summary>
    public bool? Trust { get; init; }

    public string? Transport { get; init; }

    public string? ProxyMode { get; init; }

    public string? Host { get; init; }

    public int? ProxyPort { get; init; }

    public int? TargetPort { get; init; }

    public string? Group { get; init; }

    public IReadOnlyList<string>? CmdArguments { get; init; }

    public JsonObject? EnvVars { get; init; }

    /// <summary>Each is <c>{ name, target }</c>, or <c>NAME,target=VARIABLE</c>.</summary>
    public JsonArray? Secrets { get; init; }

    public IReadOnlyList<string>? Volumes { get; init; }

    public JsonObject? PermissionProfile { get; init; }

    public bool? NetworkIsolation { get; init; }

    public IReadOnlyList<string>? Tools { get; init; }

    public JsonObject? ToolsOverride { get; init; }

    public JsonNode? AuthzConfig { get; init; }

    public JsonObject? Oidc { get; init; }

    public JsonObject? OauthConfig { get; init; }

    [JsonExtensionData]
    public Dictionary<string, JsonElement>? Others { get; set; }

    public static ServerRequest From(RunConfig server)
    {
        var json = server.Export();
        Rename(json, Renamed.Select(pair => (pair.Config, pair.Api)));
        json["secrets"] = new JsonArray(
            [.. server.SecretVariables.Select(pair => new JsonObject { ["name"] = pair.Value, ["target"] = pair.Key })]);
        json["proxy_port"] = server.ProxyPort;
        json["target_port"] = server.TargetPort;
        json["cmd_arguments"] = new JsonArray([.. server.Arguments]);
        return json.Deserialize<ServerRequest>(Json)!;
    }

    public JsonObject ToRunConfig()
    {
        var json = JsonSerializer.SerializeToNode(this with { Registry = null, Server = null, Trust = null }, Json)!.AsObject();
        Rename(json, Renamed);
        if (Secrets is not null)
        {
            json["secrets"] = new JsonArray(
                [.. Secrets.Select(secret => secret is JsonObject pair ? $"{pair["name"]},target={pair["target"]}" : secret?.DeepClone())]);
        }

        return json;
    }

    private static void Rename(JsonObject json, IEnumerable<(string From, string To)> names)
    {
        foreach (var (from, to) in names)
        {
            if (json[from] is { } value && json.Remove(from))
            {
                json[to] = value;
            }
        }
    }
}
