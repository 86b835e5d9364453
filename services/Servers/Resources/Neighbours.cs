using Ploinky.Core.Files;
using Ploinky.ServiceDefaults.Files;

namespace Ploinky.Servers.Resources;

/// <summary>The resources that one may refer to: those of its namespace, or the other documents of its file.</summary>
/// <param name="find">A whole resource by its kind and name, or null.</param>
/// <param name="where">Such as "in this file".</param>
internal sealed class Neighbours(Func<string, string, ConfigNode?> find, string where)
{
    /// <exception cref="InputException">There is none of that name.</exception>
    public ConfigNode Require(string kind, ConfigNode reference) => find(kind, reference.AsReference())
        ?? throw reference.Error($"names \"{reference.AsReference()}\", and there is no such {kind} {where}.");

    public ConfigNode SpecOf(string kind, ConfigNode reference) => Require(kind, reference).Required("spec");

    /// <summary>The JSON or YAML under one key of a ConfigMap.</summary>
    public ConfigNode FileIn(ConfigNode reference, string usualKey)
    {
        var (name, key) = (reference.AsReference(), reference["key"]?.AsText() ?? usualKey);
        var text = Require(ResourceKinds.ConfigMap, reference)["data"]?[key]?.AsText()
            ?? throw reference.Error($"names the key \"{key}\", which the ConfigMap {name} does not have.");
        return YamlFile.Parse(text.TrimStart('\uFEFF'), $"ConfigMap {name}, {key}");
    }
}
