using System.Text.Json;

namespace Ploinky.Workflows.Running;

/// <summary>The tools that steps call. A <see cref="WorkflowException"/> fails the step, and any other exception ends the run.</summary>
public interface IToolbox
{
    /// <summary>The tool's <c>inputSchema</c>, or the default if that is not known.</summary>
    ValueTask<JsonElement> SchemaOfAsync(string tool, CancellationToken cancellation);

    /// <summary>The result of <c>tools/call</c>.</summary>
    /// <param name="attempt">Tells this call from the run's others, and is the same when the run is resumed.</param>
    Task<JsonElement> CallAsync(string tool, JsonElement arguments, string attempt, CancellationToken cancellation);
}

/// <summary>Keeps the finished steps of one run, so that a run which was cut off can be resumed.</summary>
public interface IStepJournal
{
    Task<IReadOnlyDictionary<string, JsonElement>> ReadAsync(CancellationToken cancellation);

    /// <summary>Returns when the record would survive a crash. A step that has had its effect is kept even if the run ends.</summary>
    Task KeepAsync(string key, JsonElement record);
}

/// <summary>Gives the result of <c>elicitation/create</c>.</summary>
public delegate Task<JsonElement> Elicit(string message, JsonElement schema, CancellationToken cancellation);

public enum StepStatus
{
    Completed,
    Skipped,
    Failed,
}

/// <param name="Finished">How many steps have ended, with this one.</param>
public sealed record StepReport(string Id, StepStatus Status, int Finished, int Total);

/// <summary>All that a run needs of the world.</summary>
public sealed record RunServices(string RunId, IToolbox Tools, TimeProvider Time)
{
    /// <summary>Null if the caller cannot be asked.</summary>
    public Elicit? Ask { get; init; }

    public IStepJournal? Journal { get; init; }

    /// <summary>Hears of each step that the workflow goes on after, one at a time.</summary>
    public Func<StepReport, ValueTask>? Report { get; init; }

    /// <summary>Hears a step's id when it starts, with no status, and when it ends. It hears nothing of a step that was kept.</summary>
    public Action<string, StepStatus?>? Watch { get; init; }
}
