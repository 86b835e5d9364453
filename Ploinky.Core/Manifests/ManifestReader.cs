using System.Text.Json;
using Ploinky.Core.Agents;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Processes;
using Ploinky.Core.Workspaces;

namespace Ploinky.Core.Manifests;

/// <summary>Reads every spelling that <c>manifest.json</c> has had. Unknown keys are ignored.</summary>
public static class ManifestReader
{
    public const string DefaultProfile = "dev";
    public const string DefaultImage = "node:18-alpine";

    /// <exception cref="InputException">The file is broken.</exception>
    public static Manifest Read(string path, Limit limit, string profile = DefaultProfile) => Read(ConfigFile.Read(path, limit), profile);

    public static Manifest Read(ConfigNode root, string profile = DefaultProfile)
    {
        // The default profile, then the active one laid over it.
        var profiles = new[] { "default", profile }.Distinct().Select(name => root["profiles"]?[name]).OfType<ConfigNode>().ToList();
        var hasProfiles = root["profiles"] is not null;

        ConfigNode? InProfile(string key) => profiles.Select(layer => layer[key]).LastOrDefault(value => value is not null);
        ConfigNode? Replaced(string key) => InProfile(key) ?? root[key];
        Hook? HookAt(string key) => Hook.Read(key, Replaced(key));

        return new()
        {
            Image = (root["container"] ?? root["image"]) is { } image ? ReadImage(image) : DefaultImage,
            About = root["about"]?.AsText(),
            Agent = (root["agent"] ?? root["commands"]?["run"])?.AsText(),
            Start = Words(root["start"]),
            Entrypoint = Words(root["entrypoint"]),
            WorkingDirectory = root["workdir"]?.AsText(),
            Profiles = [.. root["profiles"]?.Members.Keys ?? []],
            Cli = (root["cli"] ?? root["commands"]?["cli"])?.AsText(),
            Hooks = new(
                AtEnable: InProfile("preinstall") is null ? HookAt("preinstall") : null,
                BeforeStart: Hook.Read("preinstall", InProfile("preinstall")),
                Install: HookAt("install"),
                AfterCreation: HookAt("hosthook_aftercreation"),
                Postinstall: HookAt("postinstall"),
                AfterPostinstall: HookAt("hosthook_postinstall"),
                Update: HookAt("update")),
            Health = new(
                Probe.Read(root["health"]?["liveness"]), Probe.Read(root["health"]?["readiness"]), Listens(root["readiness"]?["protocol"])),
            Limits = ResourceLimits.Read(
                Replaced("resources") ?? Replaced("limits") ?? root["runtime"]?.MemberMap.GetValueOrDefault("resources")),
            IsPrivileged = root["containerSecurity"]?["privileged"]?.AsFlag() ?? false,
            UsesHostNetwork = Replaced("network") is { } network
                && (network.MemberMap.GetValueOrDefault("mode") ?? network).Scalar == "host",
            Dependencies = [.. (Replaced("enable")?.OneOrMany() ?? []).Where(entry => entry.Scalar is not "").Select(ReadDependency)],
            Repos = root["repos"]?.Members
                .ToDictionary(repo => ReadRepoName(repo.Key, repo.Value), repo => repo.Value.AsText().Trim()) ?? [],
            CodeIsWritable = profiles.Select(layer => layer["mounts"]?["code"]?.AsText()).OfType<string>().LastOrDefault() is { } mode
                ? mode == "rw"
                : hasProfiles && profile == DefaultProfile,
            Variables = [.. ReadVariables(root, profiles)],
            Ports = [.. ((Replaced("ports") ?? root["port"])?.OneOrMany() ?? []).Select(PortMapping.Read)],
            Volumes = [.. root["volumes"]?.Members.Select(volume => ReadVolume(volume.Key, volume.Value)) ?? []],
        };
    }

    private static string ReadImage(ConfigNode image) =>
        image.AsText().Trim() is var name && ImageName.IsValid(name)
            ? name
            : throw image.Error($"is \"{image.AsText()}\", which is not an image name such as node:20-alpine.");

    private static bool Listens(ConfigNode? protocol) => protocol?.AsText() switch
    {
        null or "mcp" or "tcp" => true,
        "none" => false,
        var other => throw protocol.Error($"must be mcp, tcp or none, not \"{other}\"."),
    };

    private static string ReadRepoName(string name, ConfigNode where) =>
        EnabledAgent.IsValidName(name) ? name : throw where.Error($"cannot be the name of a repo: {EnabledAgent.NameRule}.");

    private static AgentRequest ReadDependency(ConfigNode entry)
    {
        try
        {
            return AgentRequest.Parse(entry.AsText().Split(default(char[]), StringSplitOptions.RemoveEmptyEntries));
        }
        catch (PloinkyException e) when (e is not InputException)
        {
            throw entry.Error($"cannot be read. {e.Message}");
        }
    }

    /// <summary>In order of precedence: a later rule for a name replaces an earlier one.</summary>
    private static IEnumerable<VariableRule> ReadVariables(ConfigNode root, List<ConfigNode> profiles) =>
    [
        .. profiles.Any(layer => layer["env"] is not null)
            ? profiles.SelectMany(layer => VariableRule.ReadEnv(layer["env"], Need.Optional))
            : VariableRule.ReadEnv(root["env"], Need.Expected),
        .. profiles.SelectMany(layer => VariableRule.ReadEnv(layer["secrets"], Need.Required)),
        .. VariableRule.ReadExpose(root["expose"]),
    ];

    private static Volume ReadVolume(string source, ConfigNode target) => (source, target.AsText().Split(':')) switch
    {
        _ when source.Length == 0 || source.Contains('\0') => throw target.Error("needs a host path as its key."),
        (_, [['/', _, ..] path]) => new(source, path, ReadOnly: false, target.Line),
        (_, [['/', _, ..] path, var mode and ("ro" or "rw")]) => new(source, path, ReadOnly: mode == "ro", target.Line),
        _ => throw target.Error($"must be an absolute path in the container, such as /data or /data:ro, not \"{target.AsText()}\"."),
    };

    private static List<string>? Words(ConfigNode? command)
    {
        try
        {
            return command is null ? null
                : command.Kind == JsonValueKind.Array ? [.. command.Items.Select(word => word.AsScalar())]
                : Shell.Split(command.AsText());
        }
        catch (PloinkyException e) when (e is not InputException)
        {
            throw command!.Error($"cannot be split into words. {e.Message}");
        }
    }
}
