using Ploinky.Core.Files;
using Ploinky.Soplang;
using Ploinky.Soplang.Documents;
using Ploinky.SoplangAgent.Files;

namespace Ploinky.SoplangAgent.Sync;

/// <param name="Scanned">How many Markdown files the search found.</param>
/// <param name="Parsed">How many of them had to be parsed.</param>
/// <param name="Documents">The ids of all the documents that files define.</param>
/// <param name="Changed">Those that were added, changed or removed.</param>
internal sealed record SyncOutcome(
    int Scanned, int Parsed, List<string> Documents, List<string> Changed, List<string> Warnings, List<string> Notes);

/// <summary>Makes the workspace's documents match the Markdown files. It builds nothing, and runs on the workspace's thread.</summary>
internal sealed class MarkdownSync(DocumentRoot root, TimeProvider time)
{
    // Some disks keep times so coarsely that a file written again this soon looks untouched.
    private static readonly TimeSpan TimeResolution = TimeSpan.FromSeconds(2);

    private Dictionary<string, (TreeEntry? Stamp, ParsedFile Content)> _files = [];
    private string[] _sources = [];
    private HashSet<string> _changed = [];

    /// <summary>The documents that changed since this was last called, whoever ran the syncs.</summary>
    public HashSet<string> TakeChanged() => Interlocked.Exchange(ref _changed, []);

    /// <summary>
    /// The files that a rule finds, and those that define a document already, whichever rule found them. Any thread may ask.
    /// </summary>
    public (List<TreeEntry> Files, int Scanned) Survey(ScanRule rule)
    {
        var found = rule.Scan(root);
        var others = Volatile.Read(ref _sources).Except(found.Select(file => file.FullPath)).Select(Tree.Find).OfType<TreeEntry>();
        return ([.. found.Concat(others).OrderBy(file => file.FullPath, StringComparer.Ordinal)], found.Count);
    }

    /// <summary>Why the last run left a file's documents as they were before, if it did.</summary>
    public string? FaultOf(string path) =>
        _files.GetValueOrDefault(path).Content is { Documents: null } file ? string.Join('\n', file.Warnings) : null;

    /// <param name="also">A file to read wherever it lies.</param>
    public SyncOutcome Run(SoplangWorkspace workspace, ScanRule rule, string? also = null)
    {
        RememberSources(workspace, also);
        var (files, scanned) = Survey(rule);
        var previous = _files;
        _files = files.ToDictionary(file => root.Relative(file.FullPath), file => Load(file, previous));
        var parsed = _files.Count(file => !ReferenceEquals(file.Value.Content, previous.GetValueOrDefault(file.Key).Content));
        var outcome = new SyncOutcome(scanned, parsed, [], [], [], []);

        var stored = workspace.Documents.Where(document => document.Source is not null).ToLookup(document => document.Source!.Path);
        var origins = new Dictionary<string, string>();
        foreach (var (path, (_, content)) in _files)
        {
            outcome.Warnings.AddRange(content.Warnings);
            outcome.Notes.AddRange(content.Notes);
            foreach (var document in content.Documents ?? [.. stored[path]])
            {
                if (origins.TryAdd(document.Id, path))
                {
                    Apply(workspace, document, content, outcome);
                }
                else
                {
                    outcome.Warnings.Add(
                        $"Failed to process {document.Id} in {path}: {origins[document.Id]} has a document with that id already.");
                }
            }
        }

        foreach (var document in stored.SelectMany(documents => documents).Where(document => !origins.ContainsKey(document.Id)))
        {
            Retire(workspace, document, outcome);
        }

        RememberSources(workspace, also: null);
        _changed.UnionWith(outcome.Changed);
        return outcome;
    }

    private static void Apply(SoplangWorkspace workspace, SoplangDocument document, ParsedFile file, SyncOutcome outcome)
    {
        var existing = workspace.FindDocument(document.Id);
        if (existing?.Source != document.Source)
        {
            workspace.SetDocument(document with { Results = SurvivingResults(existing, file) });
            outcome.Changed.Add(document.Id);
        }

        outcome.Documents.Add(document.Id);
        outcome.Warnings.AddRange(workspace.SyntaxProblems(document.Id).Select(problem => $"Failed to process {problem.Message}"));
    }

    /// <summary>Removes a document that no marker defines, unless it holds what a fenced block of its file left behind.</summary>
    private void Retire(SoplangWorkspace workspace, SoplangDocument document, SyncOutcome outcome)
    {
        var file = _files.GetValueOrDefault(document.Source!.Path).Content;
        var results = file?.Documents is [] ? SurvivingResults(document, file) : [];
        if (results.Count == 0)
        {
            workspace.RemoveDocument(document.Id);
            outcome.Changed.Add(document.Id);
        }
        else if (document.Source.Hash != file!.Version)
        {
            workspace.SetDocument(
                new SoplangDocument(document.Id) { Source = document.Source with { Hash = file.Version }, Results = results });
            outcome.Changed.Add(document.Id);
        }
    }

    private static List<string> SurvivingResults(SoplangDocument? document, ParsedFile file) =>
        document?.Results is [_, ..] results ? [.. results.Intersect(file.Blocks.SelectMany(ScriptRunner.OutputsOf))] : [];

    private (TreeEntry?, ParsedFile) Load(TreeEntry file, Dictionary<string, (TreeEntry? Stamp, ParsedFile Content)> cache)
    {
        var cached = cache.GetValueOrDefault(root.Relative(file.FullPath));
        if (cached.Stamp == file)
        {
            return cached;
        }

        try
        {
            TreeEntry? stamp = (time.GetUtcNow() - file.Modified).Duration() > TimeResolution ? file : null;
            var source = MarkdownSource.Read(root, file.FullPath);
            return (stamp, source.Version == cached.Content?.Version ? cached.Content : ParsedFile.Of(source));
        }
        catch (InputException e)
        {
            return (null, ParsedFile.Unreadable("", e));
        }
    }

    private void RememberSources(SoplangWorkspace workspace, string? also)
    {
        var paths = workspace.Documents.Select(document => document.Source?.Path).OfType<string>();
        Volatile.Write(
            ref _sources, [.. paths.Select(path => Path.GetFullPath(path, root.FullPath)).Append(also).OfType<string>().Distinct()]);
    }
}
