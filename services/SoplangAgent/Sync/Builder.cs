using Ploinky.Core;
using Ploinky.Soplang;
using Ploinky.Soplang.Documents;
using Ploinky.Soplang.Inspection;
using Ploinky.Soplang.Values;
using Ploinky.SoplangAgent.Files;
using Ploinky.SoplangAgent.Hosting;
using Ploinky.SoplangAgent.Markdown;

namespace Ploinky.SoplangAgent.Sync;

/// <summary>The syncs, builds and runs that clients ask for, with their reports. All run on the workspace's thread.</summary>
internal sealed class Builder(MarkdownSync sync, DocumentRoot root, WorkQueue queue, ToolLog log, TimeProvider time)
{
    public BuildReport BuildFromMarkdown(SoplangWorkspace workspace)
    {
        var started = time.GetTimestamp();
        var report = Sync(workspace, ScanRule.BuildFromMarkdown);
        queue.Checkpoint();
        return report with { Errors = Build(workspace).Errors, PendingDocuments = [], DurationMs = Since(started) };
    }

    public BuildReport SyncDocuments(SoplangWorkspace workspace) =>
        root.Misconfiguration is { } problem ? throw new PloinkyException(problem) : Sync(workspace, ScanRule.SyncDocuments);

    public BuildReport Build(SoplangWorkspace workspace, string? documentId = null)
    {
        var started = time.GetTimestamp();
        var errors = workspace.Build(documentId).Select(BuildError.Of).ToList();
        errors.ForEach(error => log.Write($"error: {error.Message}"));
        return new BuildReport(errors, Since(started));
    }

    /// <summary>Builds a file's document, and then whatever else has gone stale through it.</summary>
    public BuildReport BuildFile(SoplangWorkspace workspace, string path, string? documentId)
    {
        var outcome = sync.Run(workspace, ScanRule.Automatic, also: MarkdownAt(path));
        if (sync.FaultOf(root.Relative(MarkdownAt(path))) is { } fault)
        {
            throw new PloinkyException(fault);
        }

        var document = DocumentIn(workspace, path, documentId) ?? throw new PloinkyException(
            outcome.Warnings.Find(warning => warning.Contains(root.Relative(MarkdownAt(path)), StringComparison.Ordinal))
                ?? $"{root.Relative(MarkdownAt(path))} has no commands to build.");
        var report = Build(workspace, document.Id);
        workspace.Update();
        return report with { Output = [.. log.Lines.Where(line => !line.StartsWith("error: ", StringComparison.Ordinal))] };
    }

    public SoplangDocument? DocumentIn(SoplangWorkspace workspace, string path, string? documentId)
    {
        var relative = root.Relative(MarkdownAt(path));
        var own = workspace.Documents.Where(document => document.Source?.Path == relative).OrderBy(document => document.Line);
        return own.FirstOrDefault(document => documentId is null || document.Id == documentId);
    }

    public void InsertCode(SoplangWorkspace workspace, string documentId, string code)
    {
        workspace.InsertCode(documentId, code);
        workspace.SyntaxProblems(documentId).ToList().ForEach(problem => log.Write($"warning: {problem.Message}"));
    }

    /// <summary>Runs one of a file's fenced blocks, or other code, against that file's document.</summary>
    public BlockReport RunBlock(SoplangWorkspace workspace, string path, int index, string? code)
    {
        var fullPath = MarkdownAt(path);
        var source = MarkdownSource.Read(root, fullPath);
        var blocks = MarkdownSyntax.CodeBlocks(source.Text.Text);
        var block = code is not null
            ? null
            : blocks.ElementAtOrDefault(index)
                ?? throw new PloinkyException($"{source.Path} has {blocks.Count} soplang blocks, counted from 0.");

        sync.Run(workspace, ScanRule.Automatic, also: fullPath);
        var document = DocumentAt(workspace, source, block?.Line ?? 1);
        var result = workspace.Scripts.RunBlock(document.Id, code ?? block!.Code);
        workspace.Update();
        var problems = result.Problems.Select(
            problem => problem.File is null ? problem with { File = source.Path, FileLine = block?.Line } : problem);
        return new BlockReport(document.Id, result.Values, [.. log.Lines], [.. problems.Select(BuildError.Of)]);
    }

    /// <summary>A file without markers gets a document to hold its blocks' results.</summary>
    private static SoplangDocument DocumentAt(SoplangWorkspace workspace, MarkdownSource source, int line)
    {
        var own = workspace.Documents.Where(document => document.Source?.Path == source.Path).OrderBy(document => document.Line).ToList();
        var id = Path.GetFileNameWithoutExtension(source.Path) is var name && workspace.FindDocument(name) is null ? name : source.Path;
        return own.LastOrDefault(document => document.Line <= line)
            ?? own.FirstOrDefault()
            ?? workspace.SetDocument(new SoplangDocument(id) { Source = new SourceFile(source.Path, source.Version) });
    }

    private string MarkdownAt(string path) => root.Readable(path) is var fullPath && DocumentRoot.IsMarkdown(fullPath)
        ? fullPath
        : throw new PloinkyException($"{path} is not a .md file.");

    private BuildReport Sync(SoplangWorkspace workspace, ScanRule rule)
    {
        var started = time.GetTimestamp();
        var outcome = sync.Run(workspace, rule);
        if (outcome.Scanned == 0)
        {
            // The documents of the files that were deleted are gone, and what read them has to learn of it.
            workspace.Update();
            throw new PloinkyException($"No markdown files found under {root.FullPath}");
        }

        outcome.Warnings.AddRange(root.Misconfiguration is { } problem ? [$"{problem}. {root.FullPath} was searched instead."] : []);
        log.Write($"Found {outcome.Scanned} Markdown files under {root.FullPath}, and parsed {outcome.Parsed}.");
        log.Write($"Documents: {string.Join(", ", outcome.Documents)}");
        outcome.Warnings.Concat(outcome.Notes).ToList().ForEach(warning => log.Write($"warning: {warning}"));
        var changed = sync.TakeChanged();
        return new BuildReport([], Since(started))
        {
            Created = outcome.Documents,
            Scanned = outcome.Scanned,
            Parsed = outcome.Parsed,
            ChangedDocuments = [.. outcome.Documents.Where(changed.Contains)],
            UnchangedDocuments = [.. outcome.Documents.Except(changed)],
            PendingDocuments = [.. workspace.PendingDocuments],
            Warnings = outcome.Warnings,
            Notes = outcome.Notes,
        };
    }

    private long Since(long started) => (long)time.GetElapsedTime(started).TotalMilliseconds;
}

internal sealed record BuildReport(IReadOnlyList<BuildError> Errors, long DurationMs)
{
    /// <summary>Every document that a file defines, new or not.</summary>
    public IReadOnlyList<string>? Created { get; init; }

    public int? Scanned { get; init; }

    public int? Parsed { get; init; }

    /// <summary>Since the last sync that a client asked for.</summary>
    public IReadOnlyList<string>? ChangedDocuments { get; init; }

    public IReadOnlyList<string>? UnchangedDocuments { get; init; }

    /// <summary>Those with variables that wait for a build.</summary>
    public IReadOnlyList<string>? PendingDocuments { get; init; }

    public IReadOnlyList<string>? Warnings { get; init; }

    public IReadOnlyList<string>? Notes { get; init; }

    /// <summary>What scripts printed.</summary>
    public IReadOnlyList<string>? Output { get; init; }
}

/// <param name="Err">The cause alone.</param>
internal sealed record BuildError(string Message, string Err, string Document, string? Variable, int Line, string? File, int? FileLine)
{
    /// <summary>The message, under the name that older clients read.</summary>
    public string Text => Message;

    public static BuildError Of(Problem p) => new(p.Message, p.Cause, p.Document, p.Variable, p.Line, p.File, p.FileLine);
}

/// <param name="Output">What the block printed.</param>
internal sealed record BlockReport(
    string DocumentId, IReadOnlyDictionary<string, Value> Values, IReadOnlyList<string> Output, IReadOnlyList<BuildError> Errors);
