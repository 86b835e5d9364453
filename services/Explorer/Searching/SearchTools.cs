using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Text.Json;
using ModelContextProtocol.Server;
using Ploinky.Core.Disk;
using Ploinky.Explorer.Mcp;
using Ploinky.Explorer.Paths;

namespace Ploinky.Explorer.Searching;

internal sealed class SearchTools(Roots roots, Gatherer gatherer, ExplorerLimits limits)
{
    [McpServerTool(Name = "search_files", ReadOnly = true)]
    [Description("Finds files and folders by name, at any depth, and returns their absolute paths.")]
    public async Task<string> SearchFilesAsync(
        [Description(Hints.Path)] string path,
        [Description("A glob such as *.py or src/**/*.{js,ts}, or else a part of the name in any case.")] string pattern,
        [Description(Hints.Exclude)] string[]? excludePatterns = null,
        [Description("How many paths to return."), Range(1, 1_000_000)] int maxResults = 5000,
        CancellationToken cancellation = default)
    {
        var exclusions = new Exclusions(excludePatterns);
        var glob = Glob.HasWildcards(pattern) ? new Glob(pattern) : null;
        var part = UnicodeNames.Decompose(pattern);
        var (paths, timedOut) = await gatherer.GatherAsync(
            token => Walk.Below(roots.Resolve(path), found => exclusions.Cover(found.Path, found.Child.IsFolder), token)
                .Where(found => glob?.Matches(found.Path) ?? Contains(pattern.Contains('/') ? found.Path : found.Child.Name))
                .Where(found => found.Child.Kind != EntryKind.Link || roots.Follow(found.Child.Place) is not null)
                .Select(found => found.Child.Place.Path)
                .Take(maxResults + 1),
            cancellation);

        var text = paths.Count == 0 ? "No matches found" : string.Join('\n', paths.Take(maxResults));
        return paths.Count > maxResults ? $"{text}\n[Truncated at {maxResults} results. Raise maxResults or narrow the search.]"
            : timedOut ? $"{text}\n[{gatherer.TimeoutNotice}]"
            : text;

        bool Contains(string name) => UnicodeNames.Decompose(name).Contains(part, StringComparison.OrdinalIgnoreCase);
    }

    [McpServerTool(Name = "search_text", ReadOnly = true)]
    [Description(
        "Finds text in files and returns the matches as JSON. Skips node_modules, .git, dist, build, binary files and files over 2 MiB.")]
    public async Task<string> SearchTextAsync(
        [Description(Hints.Query), MinLength(1)] string query,
        [Description(Hints.Path)] string path = "/",
        [Description("Search only these files or folders, in place of path.")] string[]? paths = null,
        bool caseSensitive = false,
        bool useRegex = false,
        bool wholeWord = false,
        [Description("How many matches to return."), Range(1, 100_000)] int maxResults = 2000,
        [Description(Hints.Exclude)] string[]? excludePatterns = null,
        CancellationToken cancellation = default)
    {
        var scan = new TextScan(roots, new(query, caseSensitive, useRegex, wholeWord, limits.SearchTime), new(excludePatterns), maxResults);
        var (matches, timedOut) = await gatherer.GatherAsync(
            token => scan.Run(paths is [_, ..] ? paths : [path], token).SelectMany(file => file.Matches), cancellation);
        var report = new SearchReport([.. matches.Take(maxResults)], Truncated: matches.Count > maxResults || timedOut, timedOut);
        return JsonSerializer.Serialize(report, ExplorerJson.Compact.SearchReport);
    }
}
