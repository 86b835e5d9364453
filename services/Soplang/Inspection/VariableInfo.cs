using System.Text.Json.Serialization;
using Ploinky.Soplang.Values;

namespace Ploinky.Soplang.Inspection;

/// <summary>A variable as clients see it. The names are those that existing editors read.</summary>
public sealed record VariableInfo(string DocId, string VarName, ParsedCommand ParsedCommand, Value Value)
{
    public string Id => VarId;

    public string VarId => $"{DocId}/{VarName}";

    public required string ChapterId { get; init; }

    public required string ParagraphId { get; init; }

    public required int Line { get; init; }

    /// <summary>The ids of the variables that it is computed from.</summary>
    public required IReadOnlyList<string> Dependencies { get; init; }

    public long? Clock { get; init; }

    /// <summary>Milliseconds since 1970.</summary>
    public long? UpdateTime { get; init; }

    /// <summary>Milliseconds that its last run took.</summary>
    public double Duration { get; init; }

    public string? ErrorInfo { get; init; }

    public string? WarningInfo { get; init; }

    /// <summary>Whether the error is only that a command has to be tried again later.</summary>
    [JsonIgnore]
    public bool IsWaiting { get; init; }

    public string? DebugInfo { get; init; }

    public string? ReferencedVariable { get; init; }

    [JsonPropertyName("__type")]
    public string? Type => ObjectValue.TypeOf(Value);

    /// <summary>Whether a document still defines it.</summary>
    public bool IsActive { get; init; } = true;
}

/// <param name="VarTypes">For each input, <c>text</c> or <c>var</c>.</param>
public sealed record ParsedCommand(
    string Command, IReadOnlyList<string> InputVars, IReadOnlyList<string> OutputVars, IReadOnlyList<string> VarTypes);

/// <summary>A statement as it was written, with its variable's value.</summary>
/// <param name="Expression">The arguments, or the body of a macro, jsdef, prompt or form.</param>
public sealed record StatementInfo(string? VarName, string Command, string Expression, Value Value, int Line)
{
    public bool? Conditional { get; init; }

    public string? CustomType { get; init; }

    public IReadOnlyList<string>? Params { get; init; }

    public string? ChapterId { get; init; }

    public string? ParagraphId { get; init; }

    public string? ErrorInfo { get; init; }
}
