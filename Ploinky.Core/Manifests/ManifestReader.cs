using System.Text.Json;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Processes;

namespace Ploinky.Core.Manifests;

/// <summary>Reads every spelling that <c>manifest.json</c> has had. Unknown keys are ignored.</summary>
public static class ManifestReader
{
    public const string DefaultProfile = "dev";

    private const string DefaultImage = "node:18-alpine";

    /// <exception cref="InputException">The file is broken.</exception>
    public static Manifest Read(string path, Limit limit, string profile = DefaultProfile) => Read(ConfigFile.Read(path, limit), profile);

    public static Manifest Read(ConfigNode root, string profile = DefaultProfile)
    {
        // The default profile, then the active one laid over it.
        var profiles = new[] { "default", profile }.Distinct().Select(name => root["profiles"]?[name]).OfType<ConfigNode>().ToList();
        var hasProfiles = root["profiles"] is not null;

        ConfigNode? Replaced(string key) => profiles.Select(layer => layer[key]).LastOrDefault(value => value is not null) ?? root[key];

        return new()
        {
            Image = (root["container"] ?? root["image"]) is { } image ? ReadImage(image) : DefaultImage,
            About = root["about"]?.AsText(),
            Agent = (root["agent"] ?? root["commands"]?["run"])?.AsText(),
            Start = Words(root["start"]),
            Entrypoint = Words(root["entrypoint"]),
            WorkingDirectory = root["workdir"]?.AsText(),
            HasProfiles = hasProfiles,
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
