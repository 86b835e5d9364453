using Ploinky.Soplang.Commands;
using Ploinky.Soplang.Documents;
using Ploinky.Soplang.Graph;
using Ploinky.Soplang.Inspection;
using Ploinky.Soplang.Persistence;
using Ploinky.Soplang.Syntax;
using Ploinky.Soplang.Types;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang;

/// <summary>
/// Documents and the graph of their variables. Edits only mark what is stale; a build computes it. One thread at a time may use
/// a workspace, and a host command may read it but not change it.
/// </summary>
public sealed class SoplangWorkspace
{
    private readonly Runtime _runtime;
    private readonly Inspector _inspector;

    /// <param name="saved">What <see cref="Save"/> wrote, to continue from.</param>
    public SoplangWorkspace(SoplangOptions? options = null, IEnumerable<StoredRecord>? saved = null)
    {
        _runtime = new Runtime(options ?? new SoplangOptions());
        _inspector = new Inspector(_runtime);
        Records.Restore(_runtime, saved ?? []);
    }

    public static IReadOnlyList<string> TypeNames => TypeCatalog.Names;

    public IEnumerable<SoplangDocument> Documents => _runtime.Documents.All.Select(stored => stored.Content);

    /// <summary>The built-in, host and user-defined commands, and the macros.</summary>
    public IEnumerable<string> CommandNames =>
        Builtins.Names.Union(_runtime.Options.Commands.Keys).Union(_runtime.Commands.Names).Order(StringComparer.Ordinal);

    /// <summary>The documents with variables that the next build has to look at.</summary>
    public IEnumerable<string> PendingDocuments =>
        from stored in _runtime.Documents.All
        where stored.Variables.Any(variable => variable.Progress.Stage != Stage.Settled)
        select stored.Content.Id;

    /// <summary>Whether <see cref="Resume"/> has a command to try again.</summary>
    public bool HasPostponed => Postponed.Any();

    private IEnumerable<Variable> Postponed => _runtime.Graph.Failures.Where(variable => variable.Fault!.Severity == Severity.Postponed);

    public ScriptRunner Scripts => new(this, _runtime, _inspector);

    public TableEditor Table(VariableId id) => new(_runtime, Existing(id).Resolve());

    public SoplangDocument? FindDocument(string id) => _runtime.Documents.Find(id)?.Content;

    /// <summary>Adds or replaces a document. Statements that are as they were keep their values.</summary>
    /// <returns>The document with the ids that its chapters and paragraphs were given.</returns>
    public SoplangDocument SetDocument(SoplangDocument document) => _runtime.Documents.Set(document).Content;

    public bool RemoveDocument(string id) => _runtime.Documents.Remove(id);

    /// <summary>Adds statements to a document, which is created if it is missing. A name that is defined again is replaced.</summary>
    public void InsertCode(string documentId, string code)
    {
        var stored = _runtime.Documents.Find(documentId);
        var document = stored?.Content ?? new SoplangDocument(documentId);
        var earlier = stored?.Blocks.TakeLast(document.Inserted.Count).ToList() ?? [];

        // Blocks of which nothing would be left are dropped, or the document would grow with every redefinition.
        var names = earlier.Count == 0
            ? []
            : Parser.Parse(code).Statements.Select(s => s.Output).Where(n => n is not (null or "set")).ToHashSet();
        earlier.RemoveAll(block => block.Code == code || block.Script.Statements.All(statement => names.Contains(statement.Output)));
        SetDocument(document with { Inserted = [.. earlier.Select(block => block.Code), code] });
    }

    /// <summary>No value if the variable does not exist.</summary>
    public Value GetValue(VariableId id) => _runtime.Graph.Find(id)?.Value ?? Value.None;

    /// <summary>Stores a value, through any aliases. It holds until the definition or a dependency changes.</summary>
    /// <returns>Whether it differs from the one before.</returns>
    public bool SetValue(VariableId id, Value value)
    {
        // What an alias stands for is known only once it has run.
        var variable = Existing(id);
        if (variable is { Dirty: true, Definition.Command: "alias" })
        {
            _runtime.Scheduler.Run(candidate => candidate == variable);
        }

        return _runtime.Changes.Write(Existing(variable.Resolve().Id), value);
    }

    /// <summary>Computes what is stale, runs the statements marked <c>!</c>, and tries again those that threw.</summary>
    /// <param name="documentId">Limits the build to one document and what it needs.</param>
    /// <returns>The errors. All that does not depend on them is built.</returns>
    public IReadOnlyList<Problem> Build(string? documentId = null)
    {
        var again = _runtime.Graph.Forced.SelectMany(
            variable => variable.WithDescendants().Where(v => v == variable || !v.Definition!.IsConstant))
            .Concat(_runtime.Graph.Failures.Where(variable => variable.Fault!.Severity >= Severity.Threw));
        again.Where(variable => documentId is null || variable.Id.Document == documentId).ToList().ForEach(VariableGraph.MarkDirty);
        return Update(documentId);
    }

    /// <summary>Computes what is stale, and tries again the commands that could not start.</summary>
    /// <inheritdoc cref="Build"/>
    public IReadOnlyList<Problem> Resume()
    {
        Postponed.ToList().ForEach(VariableGraph.MarkDirty);
        return Update();
    }

    /// <summary>Computes what is stale, and nothing else.</summary>
    /// <inheritdoc cref="Build"/>
    public IReadOnlyList<Problem> Update(string? documentId = null)
    {
        if (documentId is null)
        {
            _runtime.Scheduler.Run();
            return Errors(_runtime.Documents.Rejected, _runtime.Graph.Failures);
        }

        var stored = _runtime.Documents.Get(documentId);
        _runtime.Scheduler.Run(variable => variable.Id.Document == documentId);
        return Errors([stored], VariablesOf(stored).Where(variable => variable.Failed).Select(variable => variable.Culprit!).Distinct());
    }

    public VariableInfo? Describe(VariableId id) => _runtime.Graph.Find(id) is { } variable ? _inspector.Describe(variable) : null;

    /// <summary>Every variable of one document or of all, generated ones included.</summary>
    public IEnumerable<VariableInfo> Variables(string? documentId = null) =>
        (documentId is null ? _runtime.Documents.All : [_runtime.Documents.Get(documentId)]).SelectMany(VariablesOf)
            .Select(_inspector.Describe);

    public IEnumerable<StatementInfo> Statements(string documentId) => _inspector.Statements(_runtime.Documents.Get(documentId));

    /// <summary>The lines of a document that could not be parsed.</summary>
    public IEnumerable<Problem> SyntaxProblems(string documentId) => _inspector.SyntaxProblems(_runtime.Documents.Get(documentId));

    /// <summary>
    /// Hands over what changed since the last save, if anything did. If <paramref name="write"/> throws, it stays unsaved.
    /// </summary>
    public void Save(Action<ChangeSet> write)
    {
        if (Records.Unsaved(_runtime.Journal) is { } changes)
        {
            write(changes);
            _runtime.Journal.MarkSaved();
        }
    }

    /// <summary>The variables whose value or fault changed, or that were removed, since this was last called.</summary>
    public IReadOnlyCollection<VariableId> TakeChanged()
    {
        (var changed, _runtime.Journal.Announced) = (_runtime.Journal.Announced, []);
        return changed;
    }

    private static IEnumerable<Variable> VariablesOf(StoredDocument stored) =>
        stored.Variables.SelectMany(variable => variable.Children is null ? [variable] : variable.WithDescendants())
            .Where(v => v.Definition is not null);

    private Variable Existing(VariableId id) => _runtime.Graph.Find(id) ?? throw new SoplangException($"There is no variable '{id}'.");

    private List<Problem> Errors(IEnumerable<StoredDocument> documents, IEnumerable<Variable> failures) =>
    [
        .. documents.OrderBy(stored => stored.Key).SelectMany(_inspector.SyntaxProblems).Where(problem => problem.IsError),
        .. failures.OrderBy(variable => variable.Key).DistinctBy(variable => (variable.Root, variable.Fault)).Select(_inspector.ProblemOf),
    ];
}
