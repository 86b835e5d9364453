using System.Text.Json;
using Ploinky.Workflows.Definitions;
using Ploinky.Workflows.Templates;

namespace Ploinky.Workflows.Running;

/// <summary>Takes one step through its condition, its attempts and into the journal.</summary>
/// <param name="kept">What earlier runs finished.</param>
internal sealed class StepRunner(RunServices services, IReadOnlyDictionary<string, StepOutcome> kept)
{
    private static readonly JsonElement ListSchema = Values.Parse("""{"type":"array"}""");
    private static readonly TimeSpan LongestDelay = TimeSpan.FromDays(1);

    /// <param name="key">The step's id or, for an item of a loop, the loop's with the index.</param>
    /// <exception cref="WorkflowException">It failed, and the workflow does not go on.</exception>
    public async Task<StepOutcome> RunAsync(WorkflowStep step, string key, Scope scope, CancellationToken cancellation)
    {
        if (kept.TryGetValue(key, out var outcome))
        {
            return outcome;
        }

        try
        {
            outcome = IsWanted(step, scope) ? await TryAsync(step, key, scope, cancellation) : new(StepStatus.Skipped, step.DefaultResults);
        }
        catch (WorkflowException e) when (step.OnError.Continues)
        {
            // A step that failed because the run is being cut off has not really failed.
            cancellation.ThrowIfCancellationRequested();
            outcome = new(StepStatus.Failed, step.DefaultResults, Error: e.Message);
        }

        if (step is ElicitationStep question && outcome.Action is var action && question.After(action) == Refusal.Abort)
        {
            throw new WorkflowException($"The user chose to {action}.");
        }

        await (services.Journal?.KeepAsync(key, outcome.ToRecord()) ?? Task.CompletedTask);
        return outcome;
    }

    private static bool IsWanted(WorkflowStep step, Scope scope) => step.Condition?.Render(scope).Trim() switch
    {
        null or "true" => true,
        "false" or "" or Values.NoValue => false,
        var other => throw new WorkflowException($"Its condition must give true or false, not {Values.Of(other).Brief()}."),
    };

    private async Task<StepOutcome> TryAsync(WorkflowStep step, string key, Scope scope, CancellationToken cancellation)
    {
        for (var attempt = 0; ; attempt++)
        {
            try
            {
                cancellation.ThrowIfCancellationRequested();
                return await services.Time.WithinAsync(
                    step.Timeout, "It", token => DoAsync(step, $"{key}#{attempt}", scope, token), cancellation);
            }
            catch (WorkflowException) when (attempt < step.OnError.Retries)
            {
                var delay = step.OnError.Delay * (1 << attempt);
                await Task.Delay(delay < LongestDelay ? delay : LongestDelay, services.Time, cancellation);
            }
        }
    }

    private Task<StepOutcome> DoAsync(WorkflowStep step, string attempt, Scope scope, CancellationToken cancellation) => step switch
    {
        ElicitationStep question => AskAsync(question, scope, cancellation),
        ForEachStep loop => LoopAsync(loop, scope, cancellation),
        _ => CallAsync((ToolStep)step, attempt, scope, cancellation),
    };

    private async Task<StepOutcome> CallAsync(ToolStep step, string attempt, Scope scope, CancellationToken cancellation)
    {
        var arguments = step.Arguments(scope, await services.Tools.SchemaOfAsync(step.Tool, cancellation));
        return StepOutcome.OfTool(await services.Tools.CallAsync(step.Tool, arguments, attempt, cancellation));
    }

    private async Task<StepOutcome> AskAsync(ElicitationStep step, Scope scope, CancellationToken cancellation)
    {
        var ask = services.Ask ?? throw new WorkflowException("It asks for input, and this caller cannot be asked.");
        var answer = await ask(step.Message.Render(scope), step.Schema.Json, cancellation);
        var (action, content) = (answer.At("action"), answer.At("content").Or(Values.EmptyObject));
        return new(StepStatus.Completed, action.AsString() switch
        {
            "accept" when step.Schema.Check(content) is { } fault => throw new WorkflowException($"The answer does not fit: {fault}"),
            "accept" => Values.Object(("action", action), ("content", content)),
            "decline" or "cancel" => Values.Object(("action", action), ("content", step.DefaultResults.At("content"))),
            _ => throw new WorkflowException($"The answer's action must be accept, decline or cancel, not {action.Brief()}."),
        });
    }

    private async Task<StepOutcome> LoopAsync(ForEachStep loop, Scope scope, CancellationToken cancellation)
    {
        var collection = loop.Collection(scope, ListSchema);
        JsonElement[] items = !collection.Is("array")
            ? throw new WorkflowException($"Its collection must be a list, not {collection.Brief()}.")
            : collection.GetArrayLength() is var count && count > loop.MaxIterations
                ? throw new WorkflowException($"Its collection has {count} items, and maxIterations is {loop.MaxIterations}.")
            : [.. collection.Items()];
        var outcomes = new StepOutcome[items.Length];
        var options = new ParallelOptions { MaxDegreeOfParallelism = loop.MaxParallel, CancellationToken = cancellation };
        await Parallel.ForAsync(0, items.Length, options, async (index, token) =>
        {
            try
            {
                var current = Values.Object((loop.ItemVar, items[index]), ("index", Values.Of(index)));
                JsonElement WithItem(string root) => root == "forEach" ? current : scope(root);
                outcomes[index] = await RunAsync(loop.Body, $"{loop.Id}[{index}]", WithItem, token);
            }
            catch (WorkflowException e)
            {
                throw new WorkflowException($"Item {index}: {e.Message}", e);
            }
        });

        return new(StepStatus.Completed, Values.Object(
            ("iterations", Values.Array(outcomes.Select((outcome, index) => Values.Object(
                ("index", Values.Of(index)),
                ("item", items[index]),
                ("status", outcome.StatusWord),
                ("output", outcome.Output),
                ("error", Values.Of(outcome.Error)))))),
            ("count", Values.Of(items.Length)),
            ("completed", Values.Of(outcomes.Count(outcome => outcome.Status == StepStatus.Completed))),
            ("failed", Values.Of(outcomes.Count(outcome => outcome.Status == StepStatus.Failed)))));
    }
}
