using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Ploinky.Core;
using Ploinky.Core.Files;
using Ploinky.Core.Servers;
using Ploinky.Core.Workspaces;

namespace Ploinky.Servers.Adding;

/// <summary>A RunConfig on its way into the workspace. Secret values are taken out of it, so no export or reply holds one.</summary>
internal sealed partial class ServerDraft(JsonObject config)
{
    public const string HowToAgree = "Pass --trust to agree.";

    public JsonObject Config => config;

    /// <summary>Variables and headers that the registry marks as secret. Others count if their name sounds like it.</summary>
    public HashSet<string> SecretNames { get; } = [];

    [GeneratedRegex("TOKEN|SECRET|PASSW|CREDENTIAL|AUTHORIZATION|COOKIE|(^|[_-]|API)KEY$", RegexOptions.IgnoreCase)]
    private static partial Regex SoundsSecret { get; }

    [GeneratedRegex(@"\A[a-z0-9+]+://[^/@]*:[^/@]+@", RegexOptions.IgnoreCase)]
    private static partial Regex UrlWithPassword { get; }

    /// <summary>The end of the name of each secret that was stored for this server, and goes when it goes.</summary>
    public static string OwnSecretSuffix(string server) => $"@{server}";

    /// <summary>What the server would be given that the user must agree to.</summary>
    public static IEnumerable<string> Demands(RunConfig server, Workspace workspace) =>
    [
        .. server.Source.Kind == SourceKind.Cmd ? [$"run {server.Source.Value} on this machine, not isolated"] : (string[])[],
        .. server.Permissions.IsPrivileged ? ["run in a privileged container"] : (string[])[],
        .. server.Permissions.NetworkMode == "host" ? ["use this machine's network"] : (string[])[],
        .. server.AllMounts.Where(mount => !RealPath.IsWithin(Path.GetFullPath(mount.Source, workspace.Root), workspace.Root))
            .Select(mount => $"mount {mount.Source}{(mount.ReadOnly ? " read-only" : "")}"),
    ];

    public static string AskFor(string server, IEnumerable<string> demands) =>
        $"{server} asks to {string.Join(", and to ", demands)}. {HowToAgree}";

    /// <summary>The object at a path of members, made if it is not there.</summary>
    public JsonObject Section(params string[] path) => path.Aggregate(config, (parent, key) =>
        (parent[key] ??= new JsonObject()) as JsonObject ?? throw new PloinkyException($"{key} must be an object."));

    /// <summary>The configuration as it stands.</summary>
    public RunConfig Read()
    {
        try
        {
            return RunConfigReader.Read(ConfigFile.Parse(config.ToJsonString(), "RunConfig"));
        }
        catch (InputException e) when (e.File == "RunConfig")
        {
            throw new PloinkyException(e.Cause.Replace("The file ", "The request "), e);
        }
    }

    /// <summary>The configuration to store, and the secrets that it now refers to.</summary>
    public (RunConfig Config, Dictionary<string, string> Secrets) Finish(DateTimeOffset createdAt)
    {
        Dictionary<string, string> secrets = [];

        // A credential may be given as { "name": SECRET } or { "value": ... }. Until it is stored, any name will do.
        var credentials = (
            from section in (string[])["remote_auth_config", "token_exchange_config"]
            let owner = config[section] as JsonObject ?? []
            from member in owner
            where member.Key is "bearer_token" or "client_secret" or "refresh_token" && member.Value is JsonObject
            select (Owner: owner, member.Key, Name: $"{section.Split('_')[0]}.{member.Key}", Given: member.Value)).ToList();
        credentials.ForEach(one => one.Owner[one.Key] = $"{one.Given["name"] ?? one.Name}");

        var draft = Read();
        string Keep(string name, string value)
        {
            secrets[name + OwnSecretSuffix(draft.Name)] = value;
            return name + OwnSecretSuffix(draft.Name);
        }

        foreach (var (owner, key, name, given) in credentials.Where(one => one.Given["value"] is not null))
        {
            owner[key] = Keep(name, $"{given["value"]}");
        }

        foreach (var (name, value) in draft.Environment.Where(IsSecret).Where(pair => !draft.SecretVariables.ContainsKey(pair.Key)))
        {
            (config["secrets"] ??= new JsonArray()).AsArray().Add($"{Keep(name, value)},target={name}");
        }

        foreach (var (name, value) in draft.Route.Headers!.Where(IsSecret))
        {
            Section("header_forward", "add_headers_from_secret").TryAdd(name, Keep(name, value));
            Section("header_forward", "add_plaintext_headers").Remove(name);
        }

        draft.Environment.Where(IsSecret).ToList().ForEach(variable => Section("env_vars").Remove(variable.Key));
        (config["name"], config["schema_version"], config["created_at"]) = (draft.Name, RunConfig.SchemaVersion, createdAt.UtcDateTime);
        return (Read(), secrets);
    }

    private bool IsSecret(KeyValuePair<string, string> pair) =>
        pair.Value != "" && (SecretNames.Contains(pair.Key) || SoundsSecret.IsMatch(pair.Key) || UrlWithPassword.IsMatch(pair.Value));
}
