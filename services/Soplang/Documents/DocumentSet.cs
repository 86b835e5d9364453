using Ploinky.Soplang.Compilation;
using Ploinky.Soplang.Graph;
using Ploinky.Soplang.Persistence;
using Ploinky.Soplang.Syntax;

namespace Ploinky.Soplang.Documents;

/// <summary>The workspace's documents. Storing one makes the graph match its commands.</summary>
internal sealed class DocumentSet(VariableGraph graph, Journal journal, Func<string, bool> isCommand)
{
    private readonly Dictionary<string, StoredDocument> _documents = [];

    public IEnumerable<StoredDocument> All => _documents.Values.OrderBy(stored => stored.Key);

    /// <summary>The documents in which a syntax error cost the rest of a block.</summary>
    public HashSet<StoredDocument> Rejected { get; } = [];

    public StoredDocument? Find(string id) => _documents.GetValueOrDefault(id);

    public StoredDocument Get(string id) => Find(id) ?? throw new SoplangException($"There is no document '{id}'.");

    public StoredDocument Set(SoplangDocument document)
    {
        if (string.IsNullOrWhiteSpace(document.Id))
        {
            throw new SoplangException("A document needs an id.");
        }

        var stored = Find(document.Id) ?? Add(journal.Counters.NextKey(), new SoplangDocument(document.Id));
        stored.Content = WithIds(document, stored.Content);
        journal.Save(stored);
        Compile(stored);
        return stored;
    }

    public StoredDocument Add(long key, SoplangDocument document) => _documents[document.Id] = new StoredDocument(key, document);

    public bool Remove(string id)
    {
        if (!_documents.Remove(id, out var stored))
        {
            return false;
        }

        graph.Replace(stored.Variables, [], owner: null);
        Rejected.Remove(stored);
        journal.Delete(stored.Key);
        return true;
    }

    public void Compile(StoredDocument stored)
    {
        var content = stored.Content;
        var known = stored.Blocks.DistinctBy(block => block.Code).ToDictionary(block => block.Code, block => block.Script);
        stored.Blocks = [.. Block.Of(content, code => known.GetValueOrDefault(code) ?? Parser.Parse(code))];

        var compiler = new Compiler(Scope.OfDocument(content.Id), stored.Variables);
        compiler.AddResults(content.Results);
        compiler.Add(stored.Blocks, isCommand);
        stored.Variables = graph.Replace(stored.Variables, compiler.Compile().Definitions, owner: null);
        _ = stored.Blocks.Any(block => block.Script.Problems.Any(problem => problem.RejectsRest))
            ? Rejected.Add(stored)
            : Rejected.Remove(stored);
    }

    /// <summary>Ids must outlive edits: <c>$text</c> is named after them, and a new name would run its readers again.</summary>
    private SoplangDocument WithIds(SoplangDocument document, SoplangDocument previous)
    {
        var chapters = IdsByKey(previous.Chapters);
        var paragraphs = IdsByKey(previous.Chapters.SelectMany(chapter => chapter.Paragraphs));
        return document with
        {
            Chapters =
            [
                .. document.Chapters.Select(chapter => chapter with
                {
                    Id = IdOf(chapter, chapters, journal.Counters.NextChapterId),
                    Paragraphs = [.. chapter.Paragraphs.Select(p => p with { Id = IdOf(p, paragraphs, journal.Counters.NextParagraphId) })],
                }),
            ],
        };

        static Dictionary<string, string> IdsByKey(IEnumerable<DocumentPart> parts) =>
            parts.Where(part => part.Key is not null).DistinctBy(part => part.Key).ToDictionary(part => part.Key!, part => part.Id);

        static string IdOf(DocumentPart part, Dictionary<string, string> unused, Func<string> next) =>
            part.Id != "" ? part.Id : part.Key is not null && unused.Remove(part.Key, out var id) ? id : next();
    }
}

internal sealed class StoredDocument(long key, SoplangDocument content)
{
    public long Key { get; } = key;

    public SoplangDocument Content { get; set; } = content;

    public IReadOnlyList<Block> Blocks { get; set; } = [];

    /// <summary>The variables that its blocks define. Those of a macro's expansion belong to the call.</summary>
    public List<Variable> Variables { get; set; } = [];
}
