using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using ModelContextProtocol.Server;
using Ploinky.Core;
using Ploinky.Explorer.Mcp;
using Ploinky.Explorer.Paths;
using Ploinky.Explorer.Text;
using Ploinky.Explorer.Writing;

namespace Ploinky.Explorer.Searching;

internal sealed record ReplaceReport(
    ReplaceSummary Summary, List<string> ChangedFiles, List<ReplaceError> Errors, bool Truncated, bool TimedOut, bool DryRun);

internal sealed record ReplaceError(string Path, string Error);

internal sealed record ReplaceSummary(
    int FilesScanned,
    int FilesMatched,
    int FilesChanged,
    int TotalMatches,
    int TotalReplacements,
    int SelectedMatches,
    int MissingMatches,
    int SkippedBinary,
    int SkippedTooLarge,
    int SkippedUnreadable);

internal sealed class ReplaceTools(Roots roots, Gatherer gatherer, PathLocks locks, ChangeFeed changes, ExplorerLimits limits)
{
    [McpServerTool(Name = "replace_text", Destructive = true)]
    [Description("Replaces what search_text would find and returns a JSON report. Each file changes whole or not at all.")]
    public async Task<string> ReplaceTextAsync(
        [Description(Hints.Query), MinLength(1)] string query,
        [Description("Literal, except that with useRegex $1, $<name> and $& stand for parts of the match.")] string replaceWith,
        [Description(Hints.Path)] string path = "/",
        bool caseSensitive = false,
        bool useRegex = false,
        bool wholeWord = false,
        [Description("Ids from search_text. When there are any, only those matches are replaced.")] string[]? selectedMatchIds = null,
        [Description("Report what would change and write nothing.")] bool dryRun = false,
        [Description("How many matches to consider."), Range(1, 500_000)] int maxResults = 50_000,
        [Description(Hints.Exclude)] string[]? excludePatterns = null,
        CancellationToken cancellation = default)
    {
        // The search only reads, so it can be abandoned when its time is up. No write ever happens after the reply.
        var pattern = new TextPattern(query, caseSensitive, useRegex, wholeWord, limits.SearchTime);
        var scan = new TextScan(roots, pattern, new(excludePatterns), maxResults);
        var (files, timedOut) = await gatherer.GatherAsync(token => scan.Run([path], token), cancellation);

        var job = new Job(pattern, replaceWith, selectedMatchIds is [_, ..] ? [.. selectedMatchIds] : null, dryRun);
        var (changed, errors) = (new List<string>(), new List<ReplaceError>());
        var (matchedFiles, matches, replacements) = (0, 0, 0);
        foreach (var file in files.Where(file => file.Matches.Count > 0).TakeWhile(_ => matches < maxResults))
        {
            var (name, most) = (file.Matches[0].Path, Math.Min(file.Matches.Count, maxResults - matches));
            (matchedFiles, matches) = (matchedFiles + 1, matches + most);
            try
            {
                if (job.Selected is null || file.Matches.Any(match => job.Selected.Contains(match.Id)))
                {
                    var (count, differs) = await ReplaceAsync(job, roots.Writable(file.Place), name, most, cancellation);
                    replacements += count;
                    changed.AddRange(differs ? [name] : []);
                }
            }
            catch (Exception e) when (Toolbox.IsExpected(e) || e is RegexMatchTimeoutException)
            {
                errors.Add(new(name, e.Message));
            }
        }

        var outcomes = files.CountBy(file => file.Outcome).ToDictionary();
        var summary = new ReplaceSummary(
            Count(Outcome.Scanned), matchedFiles, changed.Count, matches, replacements,
            job.Selected?.Count ?? 0, job.Selected?.Count - replacements ?? 0,
            Count(Outcome.Binary), Count(Outcome.TooLarge), Count(Outcome.Unreadable));
        var truncated = timedOut || files.Sum(file => file.Matches.Count) > maxResults;
        return JsonSerializer.Serialize(new(summary, changed, errors, truncated, timedOut, dryRun), ExplorerJson.Compact.ReplaceReport);

        int Count(Outcome outcome) => outcomes.GetValueOrDefault(outcome);
    }

    /// <summary>Reads and matches the file again under its lock, so that a change since the search is not lost.</summary>
    private async Task<(int Replacements, bool Differs)> ReplaceAsync(
        Job job, Place place, string name, int most, CancellationToken cancellation)
    {
        using var held = await locks.AcquireAsync([place], cancellation);
        var file = place.ReadTextForChange(limits.Read);
        var hits = job.Pattern.Find(file.Text, most, cancellation)
            .Where(hit => job.Selected?.Contains(TextMatch.IdOf(name, hit)) != false)
            .ToList();
        var replacement = LineEnds.Convert(job.Replacement, LineEnds.Usual(file.Text));
        var result = new StringBuilder();
        var copied = 0;
        foreach (var onLine in hits.GroupBy(hit => hit.LineRange))
        {
            var line = file.Text[onLine.Key];
            foreach (var hit in onLine)
            {
                result.Append(file.Text, copied, hit.Start - copied).Append(job.Pattern.Expand(replacement, line, hit));
                copied = result.Length <= limits.Read.Value
                    ? hit.Start + hit.Length
                    : throw new PloinkyException(limits.Read.ExceededBy("The changed file"));
            }
        }

        var text = result.Append(file.Text.AsSpan(copied)).ToString();
        var bytes = Encodings.Encode(file with { Text = text });
        if (!job.DryRun && text != file.Text)
        {
            place.Write(bytes);
            changes.Report(place);
        }

        return (hits.Count, text != file.Text);
    }

    private sealed record Job(TextPattern Pattern, string Replacement, HashSet<string>? Selected, bool DryRun);
}
