using System.Text.Json;
using Ploinky.Core.Files;

namespace Ploinky.Policies;

/// <summary>What the readers of policies share.</summary>
internal static class Reading
{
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
