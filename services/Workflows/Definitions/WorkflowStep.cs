using System.Text.Json;
using Ploinky.Core.Tools;
using Ploinky.Workflows.Templates;

namespace Ploinky.Workflows.Definitions;

/// <param name="Continues">Whether the workflow goes on once the retries are used up.</param>
/// <param name="Delay">Before the first retry. It doubles for each further one.</param>
internal sealed record ErrorRule(bool Continues, int Retries = 0, TimeSpan Delay = default);

/// <summary>What follows when a person declines or cancels.</summary>
internal enum Refusal
{
    Abort,
    Continue,
    SkipRemaining,
}

internal abstract record WorkflowStep
{
    public string Id { get; init; } = "";

    /// <summary>Those that it names in <c>dependsOn</c>, and those that its templates read.</summary>
    public IReadOnlyList<string> DependsOn { get; init; } = [];

    public Template? Condition { get; init; }

    public TimeSpan Timeout { get; init; }

    /// <summary>Its output if it is skipped, or fails and the workflow goes on.</summary>
    public JsonElement DefaultResults { get; init; }

    public ErrorRule OnError { get; init; } = new(Continues: false);
}

internal sealed record ToolStep(string Tool, JsonTemplate Arguments) : WorkflowStep;

internal sealed record ElicitationStep(Template Message, ArgumentSchema Schema, Refusal OnDecline, Refusal OnCancel) : WorkflowStep
{
    /// <summary>Null for an answer that accepts.</summary>
    public Refusal? After(string? action) => action switch { "decline" => OnDecline, "cancel" => OnCancel, _ => null };
}

internal sealed record ForEachStep(JsonTemplate Collection, string ItemVar, ToolStep Body, int MaxParallel, int MaxIterations)
    : WorkflowStep;
