using System.Text.Json;
using Ploinky.Core.Files;
using Ploinky.Core.Names;

namespace Ploinky.Policies;

/// <summary>In a policy, a misspelt or repeated member would be a protection that silently is not there.</summary>
internal static class StrictReading
{
    public static ConfigNode WithOnly(this ConfigNode node, params string[] names) =>
        node.WithoutRepeats().Members.Keys.Except(names).FirstOrDefault() is { } stray
            ? throw node.Members[stray].Error(
                $"is not known.{(NearNames.Hint(stray, names) is [_, ..] hint ? hint : $" Use {string.Join(", ", names)}.")}")
            : node;

    public static ConfigNode WithoutRepeats(this ConfigNode node) =>
        node.Repeated is { } again ? throw again.Error("is given twice.") : node;

    /// <summary>A list of names, or one.</summary>
    public static HashSet<string> AsNames(this ConfigNode? node) =>
    [
        .. node?.OneOrMany().Select(item => item.AsScalar().Trim() is var name && name != "" && (name == "*" || !name.Contains('*'))
            ? name
            : throw item.Error("must be a whole name. Patterns are not supported.")) ?? [],
    ];

    public static bool IsEmpty(this ConfigNode node) => node.Kind switch
    {
        JsonValueKind.Object => node.Members.Count == 0,
        JsonValueKind.Array => node.Items.Count == 0,
        _ => node.Scalar is null or "",
    };
}
