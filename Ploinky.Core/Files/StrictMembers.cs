using Ploinky.Core.Names;

namespace Ploinky.Core.Files;

/// <summary>For what asks for protection, where a misspelt or repeated member would be one that silently is not there.</summary>
public static class StrictMembers
{
    public static ConfigNode Only(this ConfigNode node, params string[] names) =>
        node.WithoutRepeats().Members.Keys.Except(names).FirstOrDefault() is { } stray
            ? throw node.Members[stray].Error(
                $"is not known.{(NearNames.Hint(stray, names) is [_, ..] hint ? hint : $" Use {string.Join(", ", names)}.")}")
            : node;

    public static ConfigNode WithoutRepeats(this ConfigNode node) =>
        node.Repeated is { } again ? throw again.Error("is given twice.") : node;
}
