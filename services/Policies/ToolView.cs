using Ploinky.Core.Files;

namespace Ploinky.Policies;

public sealed record ToolOverride(string? Name, string? Description);

/// <summary>Which of a server's tools are offered, and under what names. Immutable.</summary>
public sealed class ToolView
{
    private readonly HashSet<string>[] _filters;
    private readonly Dictionary<string, ToolOverride> _overrides;
    private readonly Dictionary<string, string> _renamedFrom = [];

    private ToolView(HashSet<string>[] filters, Dictionary<string, ToolOverride> overrides)
    {
        (_filters, _overrides) = (filters, overrides);
        foreach (var (original, change) in overrides.Where(entry => entry.Value.Name is not null))
        {
            _renamedFrom.TryAdd(change.Name!, original);
        }
    }

    public static ToolView Unchanged { get; } = new([], []);

    public bool ChangesAnything => _filters.Length + _overrides.Count > 0;

    /// <param name="filter">The names to offer: the server's own, or those that these overrides give. With none, all are offered.</param>
    /// <param name="overrides">A <c>name</c> and a <c>description</c> for each of the server's own names.</param>
    /// <param name="others">Further members of an override, which the caller reads itself.</param>
    public static ToolView Read(ConfigNode? filter, ConfigNode? overrides, params string[] others)
    {
        Dictionary<string, ToolOverride> changes = [];
        Dictionary<string, string> renamedFrom = [];
        foreach (var (original, node) in overrides?.WithoutRepeats().Members.AsEnumerable() ?? [])
        {
            var name = node.Only(["name", "description", .. others])["name"]?.AsText();
            changes[original] = name is null || renamedFrom.TryAdd(name, original)
                ? new(name, node["description"]?.AsText())
                : throw node.Error($"is a second tool to be named '{name}'.");
        }

        // Kept in the server's own names, so that no other view can rename a tool into the filter.
        var names = filter.AsNames().Select(name => renamedFrom.GetValueOrDefault(name, name)).ToHashSet();
        return new(names.Count > 0 && !names.Contains("*") ? [names] : [], changes);
    }

    /// <summary>Offers what both offer. Where both override a tool, this one wins.</summary>
    public ToolView Over(ToolView other) => new(
        [.. _filters, .. other._filters], _overrides.Concat(other._overrides).DistinctBy(entry => entry.Key).ToDictionary());

    /// <summary>The name under which a server's tool is offered. Null if it is filtered out, or another has taken its name.</summary>
    public string? ShownAs(string original)
    {
        var shown = NameOf(original);
        foreach (var filter in _filters)
        {
            if (!filter.Contains(original))
            {
                return null;
            }
        }

        return _renamedFrom.GetValueOrDefault(shown, original) == original ? shown : null;
    }

    /// <summary>The server's own name for an offered tool. Null if nothing is offered under this name.</summary>
    public string? OriginalOf(string shown) => SourceOf(shown) is var original && ShownAs(original) == shown ? original : null;

    /// <summary>As <see cref="ShownAs"/>, whether or not it is offered.</summary>
    public string NameOf(string original) => _overrides.GetValueOrDefault(original)?.Name ?? original;

    /// <summary>As <see cref="OriginalOf"/>, whether or not it is offered.</summary>
    public string SourceOf(string shown) => _renamedFrom.GetValueOrDefault(shown, shown);

    public string? DescriptionOf(string original) => _overrides.GetValueOrDefault(original)?.Description;
}
