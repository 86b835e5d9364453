using Ploinky.Soplang;
using Ploinky.Soplang.Documents;
using Ploinky.Soplang.Inspection;
using Ploinky.Soplang.Values;

namespace Ploinky.SoplangAgent.Tools;

/// <param name="Origin">A <c>statement</c>, a <c>text</c> that holds <c>%name value%</c>, or a fenced <c>block</c> that was run.</param>
/// <param name="Part">The chapter or paragraph that defines it, by its id in the file.</param>
/// <param name="Dependencies">Names in this document and ids in others, with the generated variables in between left out.</param>
internal sealed record WrittenVariable(
    string Name,
    string Origin,
    string? Part,
    int Line,
    Value Value,
    string? ErrorInfo,
    string? WarningInfo,
    bool IsWaiting,
    List<string> Dependencies);

/// <summary>A document's variables as its author knows them, without those generated for brackets, members and macros.</summary>
/// <param name="Version">Of the file, when it was last read.</param>
/// <param name="Problems">The lines that could not be parsed.</param>
internal sealed record DocumentVariables(string? DocumentId, string? Version, List<WrittenVariable> Variables, List<string> Problems)
{
    public static DocumentVariables Of(SoplangWorkspace workspace, SoplangDocument? document)
    {
        if (document is null)
        {
            return new(null, null, [], []);
        }

        var paragraphs = document.Chapters.SelectMany(chapter => chapter.Paragraphs).ToList();
        var parts = document.Chapters.Concat<DocumentPart>(paragraphs).ToLookup(part => part.Id, part => part.Key);
        var texts = string.Join('\n', paragraphs.Select(paragraph => paragraph.Text).Append(document.InfoText));
        var stated = workspace.Statements(document.Id).Select(statement => statement.VarName).ToHashSet();
        string? OriginOf(VariableInfo variable) =>
            stated.Contains(variable.VarName) ? "statement"
            : document.Results.Contains(variable.VarName) ? "block"
            : variable.Dependencies.Count == 0 && texts.Contains($"%{variable.VarName} ", StringComparison.Ordinal) ? "text"
            : null;

        var all = workspace.Variables(document.Id).ToList();
        var generated = all.Where(variable => OriginOf(variable) is null).ToDictionary(variable => variable.Id);
        var written =
            from variable in all
            where !generated.ContainsKey(variable.Id)
            select new WrittenVariable(
                variable.VarName,
                OriginOf(variable)!,
                parts[variable.ParagraphId].Concat(parts[variable.ChapterId]).FirstOrDefault(),
                variable.Line,
                ValueJson.ParseStructure(variable.Value),
                variable.ErrorInfo,
                variable.WarningInfo,
                variable.IsWaiting,
                [.. Sources(variable, generated).Select(id => id.StartsWith($"{document.Id}/", StringComparison.Ordinal)
                    ? id[(document.Id.Length + 1)..]
                    : id)]);
        var problems = workspace.SyntaxProblems(document.Id).Select(problem => problem.Message);
        return new(document.Id, document.Source?.Hash, [.. written], [.. problems]);
    }

    private static IEnumerable<string> Sources(VariableInfo variable, Dictionary<string, VariableInfo> generated)
    {
        HashSet<string> seen = [];
        var waiting = new Queue<string>(variable.Dependencies);
        while (waiting.TryDequeue(out var id))
        {
            if (!seen.Add(id))
            {
                continue;
            }

            if (generated.TryGetValue(id, out var step))
            {
                step.Dependencies.ToList().ForEach(waiting.Enqueue);
            }
            else
            {
                yield return id;
            }
        }
    }
}
