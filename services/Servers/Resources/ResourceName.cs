using Ploinky.Core.Files;
using Ploinky.Workflows.Servers;

namespace Ploinky.Servers.Resources;

/// <summary>The names of resources that get pods. They become the names of a Service and a StatefulSet, which are stricter.</summary>
internal static class ResourceName
{
    /// <summary>A StatefulSet's pods carry its name and eleven more characters in a label.</summary>
    public const int Longest = 52;

    /// <summary>The nearest valid name.</summary>
    public static string Of(string name, char keep = '-') =>
        string.Concat(name.ToLowerInvariant().Select(c => char.IsAsciiLetterOrDigit(c) || c == keep ? c : '-').Take(Longest))
            .Trim('-', keep);

    /// <exception cref="InputException">The resource's name is not a valid one.</exception>
    public static string Check(ConfigNode resource) => resource.NameOf() is var name && Of(name) == name
        ? name
        : throw VirtualServerReader.NameOf(resource).Error($"must be at most {Longest} lower-case letters, digits and '-'.");
}
