using Ploinky.Core;
using Ploinky.Core.Files;
using Ploinky.Explorer.Paths;

namespace Ploinky.Explorer.Plugins;

/// <summary>What the browser may load of an agent's plugins: no dotfile, and nothing outside <c>IDE-plugins</c>.</summary>
internal sealed class PluginFiles(PluginHomes homes)
{
    /// <summary>Plugins import this from beside themselves, whether or not their agent ships it.</summary>
    private const string SharedUtilities = "utils/pluginUtils.js";

    private const int MaxDepth = 6;
    private const int MaxListed = 5000;

    public Place Find(string agent, string path) =>
        (homes.Find(agent) is { } home ? In(home, path) ?? (path == SharedUtilities ? In(homes.Bundled, path) : null) : null)
        ?? throw new PloinkyException($"The plugins of '{agent}' have no file {path}.");

    /// <summary>Paths below the folder, so that the IDE need not probe for the files that a plugin may leave out.</summary>
    public static IEnumerable<string> List(Named home, CancellationToken cancellation) => Below(home, "", 0, cancellation).Take(MaxListed);

    private static IEnumerable<string> Below(Named folder, string prefix, int depth, CancellationToken cancellation) =>
        from child in depth < MaxDepth ? folder.Place.TryList(cancellation) ?? [] : []
        where !child.Name.StartsWith('.') && child.Name != "node_modules"
        from path in child.IsFolder
            ? Below(folder with { Place = child.Place }, $"{prefix}{child.Name}/", depth + 1, cancellation)
            : [prefix + child.Name]
        select path;

    private static Place? In(Named? home, string path) =>
        home?.Roots.Resolve(Path.Join(home.Place.Path, path)) is { } place
        && RealPath.IsWithin(place.Path, home.Place.Path)
        && !place.Path[home.Place.Path.Length..].Contains("/.", StringComparison.Ordinal)
        && place.Find() is not null
            ? place
            : null;
}
