using Ploinky.Soplang.Commands;
using Ploinky.Soplang.Compilation;
using Ploinky.Soplang.Documents;
using Ploinky.Soplang.Graph;
using Ploinky.Soplang.Syntax;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Inspection;

/// <summary>Describes the graph without changing it.</summary>
internal sealed class Inspector(Runtime runtime)
{
    public IEnumerable<Problem> SyntaxProblems(StoredDocument stored) =>
        from block in stored.Blocks
        from problem in block.Script.Problems
        select Locate(
            stored.Content.Id, new Place(block.ChapterId, block.ParagraphId, problem.Line), Explain(problem), problem.RejectsRest);

    public static string Explain(SyntaxProblem problem) =>
        $"{problem.Cause} {(problem.RejectsRest ? "The rest of the block is ignored." : "The line is ignored.")}";

    public Problem ProblemOf(Variable variable)
    {
        var fault = variable.Fault ?? new Fault(Severity.Warning, "It is waiting for the next build.");
        var cause = variable.Owner is null ? fault.Cause : $"{fault.Cause} It is part of '{variable.Root.Id.Name}'.";
        var problem = Locate(variable.Id.Document, variable.Definition?.Place ?? default, cause, fault.StopsDependents);
        return problem with { Variable = variable.Id.Name };
    }

    public VariableInfo Describe(Variable variable)
    {
        var (definition, holder) = (variable.Definition!, variable.Resolve());
        var (error, warning) = Faults(variable);
        var command = new ParsedCommand(
            definition.Receiver is { } receiver ? $"{receiver.Name}.{definition.Command}" : definition.Command,
            [.. definition.Arguments.Select(argument => argument.Text ?? argument.Variable.ToString()!)],
            [variable.Id.Name],
            [.. definition.Arguments.Select(argument => argument.Text is null ? "var" : "text")]);
        return new VariableInfo(variable.Id.Document, variable.Id.Name, command, variable.Value)
        {
            ChapterId = definition.Place.ChapterId ?? "_",
            ParagraphId = definition.Place.ParagraphId ?? "_",
            Line = definition.Place.Line,
            Dependencies = [.. variable.Inputs.Append(variable.Target).OfType<Variable>().Distinct().Select(input => input.Id.ToString())],
            Clock = holder.Clock == 0 ? null : holder.Clock,
            UpdateTime = holder.Clock == 0 ? null : holder.UpdatedAt.ToUnixTimeMilliseconds(),
            Duration = variable.Duration.TotalMilliseconds,
            ErrorInfo = error,
            WarningInfo = warning,
            IsWaiting = (variable.Fault ?? variable.Culprit?.Fault)?.Severity == Severity.Postponed,
            DebugInfo = definition.Debug ? Trace(variable, command.Command) : null,
            ReferencedVariable = variable.Target?.Id.ToString(),
        };
    }

    public IEnumerable<StatementInfo> Statements(StoredDocument stored)
    {
        // A statement's variable is the last one defined on its line: those generated for it come first.
        var byPlace = stored.Variables.ToLookup(variable => variable.Definition!.Place);
        foreach (var block in stored.Blocks)
        {
            foreach (var statement in block.Script.Statements)
            {
                var onLine = byPlace[new Place(block.ChapterId, block.ParagraphId, statement.Line)];
                var isSet = statement.Output == "set" && onLine.Any(variable => variable.Id.Name == statement.Command);
                var name = isSet ? statement.Command : statement.Output;
                var variable = name is null
                    ? onLine.LastOrDefault(candidate => candidate.Definition!.Identity is not null)
                    : runtime.Graph.Find(new VariableId(stored.Content.Id, isSet ? name : block.Qualify(name)));
                yield return Describe(statement, isSet ? ":=" : statement.WrittenCommand.ToString(), variable) with
                {
                    VarName = name ?? variable?.Id.Name,
                    ChapterId = block.ChapterId,
                    ParagraphId = block.ParagraphId,
                };
            }
        }
    }

    private StatementInfo Describe(Statement statement, string command, Variable? variable)
    {
        var type = statement is { Command: "new", Arguments: [Literal name, ..] } ? name.Text : null;
        var arguments = statement.WrittenArguments.ToString();
        var expression = statement.Body ?? arguments[(type is not null && arguments.AsSpan().StartsWith(type) ? type.Length : 0)..];
        return new StatementInfo(null, command.Trim('?'), expression.Trim(), variable?.Value ?? Value.None, statement.Line)
        {
            Conditional = statement.Guard == Guard.Never ? null : true,
            CustomType = type,
            Params = statement.Body is null ? null : [.. statement.Arguments.OfType<Literal>().Select(parameter => parameter.Text)],
            ErrorInfo = variable is null ? null : Faults(variable).Error,
        };
    }

    private (string? Error, string? Warning) Faults(Variable variable) => variable switch
    {
        { Fault.Severity: Severity.Warning } => (null, ProblemOf(variable).Message),
        { Fault: not null } => (ProblemOf(variable).Message, null),
        { Culprit: { } culprit, Failed: true } => ($"Not built, because of {ProblemOf(culprit).Message}", null),
        { Culprit: { } culprit } => (null, $"Built without the value of {ProblemOf(culprit).Message}"),
        _ => (null, null),
    };

    private string Trace(Variable variable, string command)
    {
        var arguments = Call.Of(variable, runtime).Arguments.Select(ValueJson.Write);
        return $"{command}({string.Join(", ", arguments)}) = {ValueJson.Write(variable.Value)}";
    }

    private Problem Locate(string documentId, Place place, string cause, bool isError)
    {
        var document = runtime.Documents.Find(documentId)?.Content;
        var chapter = document?.Chapters.FirstOrDefault(candidate => candidate.Id == place.ChapterId);
        var line = chapter?.Paragraphs.FirstOrDefault(candidate => candidate.Id == place.ParagraphId)?.Line ?? chapter?.Line
            ?? document?.Line;
        return new Problem(documentId, place.Line, cause, isError)
        {
            ChapterId = place.ChapterId,
            ParagraphId = place.ParagraphId,
            File = document?.Source?.Path,
            FileLine = line > 0 ? line : null,
        };
    }
}
