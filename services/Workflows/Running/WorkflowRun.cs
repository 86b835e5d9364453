using System.Globalization;
using System.Text.Json;
using Ploinky.Workflows.Definitions;
using Ploinky.Workflows.Templates;

namespace Ploinky.Workflows.Running;

/// <summary>One run of a workflow. A step starts as soon as those that it depends on have ended.</summary>
public sealed class WorkflowRun : IDisposable
{
    private const int MostAtOnce = 10;

    private readonly Workflow _workflow;
    private readonly RunServices _services;
    private readonly JsonElement _parameters;
    private readonly DateTimeOffset _started;
    private readonly Dictionary<string, TaskCompletionSource<StepOutcome>> _outcomes;
    private readonly SemaphoreSlim _slots = new(MostAtOnce);
    private readonly SemaphoreSlim _reporting = new(1);
    private volatile bool _skipsRemaining;
    private int _finished;

    private WorkflowRun(Workflow workflow, JsonElement arguments, RunServices services)
    {
        (_workflow, _services, _parameters, _started) = (workflow, services, workflow.WithDefaults(arguments), services.Time.GetUtcNow());
        _outcomes = workflow.Steps.ToDictionary(
            step => step.Id, _ => new TaskCompletionSource<StepOutcome>(TaskCreationOptions.RunContinuationsAsynchronously));
    }

    /// <summary>The result of <c>tools/call</c>. However it ends, no step is still running.</summary>
    /// <exception cref="WorkflowException">The arguments do not fit, a step failed, or the time ran out.</exception>
    public static async Task<JsonElement> RunAsync(
        Workflow workflow, JsonElement arguments, RunServices services, CancellationToken cancellation)
    {
        using var run = workflow.FaultIn(arguments) is { } fault
            ? throw new WorkflowException($"Invalid arguments for tool {workflow.Name}: {fault}")
            : new WorkflowRun(workflow, arguments, services);
        return await services.Time.WithinAsync(workflow.Timeout, "The workflow", run.RunAsync, cancellation);
    }

    public void Dispose()
    {
        _slots.Dispose();
        _reporting.Dispose();
    }

    private static bool EndsTheWork(WorkflowStep step, StepOutcome? outcome) =>
        (step as ElicitationStep)?.After(outcome?.Action) == Refusal.SkipRemaining;

    private static JsonElement Iso(DateTimeOffset time) =>
        Values.Of(time.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss'Z'", CultureInfo.InvariantCulture));

    private async Task<JsonElement> RunAsync(CancellationToken cancellation)
    {
        var records = _services.Journal is { } journal ? await journal.ReadAsync(cancellation) : null;
        var kept = records?.ToDictionary(record => record.Key, record => StepOutcome.OfRecord(record.Value)) ?? [];
        _skipsRemaining = _workflow.Steps.Any(step => EndsTheWork(step, kept.GetValueOrDefault(step.Id)));
        var runner = new StepRunner(_services, kept);

        // The first failure cancels the other steps, and is the one that is thrown.
        var options = new ParallelOptions { MaxDegreeOfParallelism = _workflow.Steps.Count, CancellationToken = cancellation };
        await Parallel.ForEachAsync(_workflow.Steps, options, async (step, token) =>
        {
            await Task.WhenAll(step.DependsOn.Select(id => _outcomes[id].Task)).WaitAsync(token);
            await _slots.WaitAsync(token);
            var watch = kept.ContainsKey(step.Id) ? null : _services.Watch;
            var outcome = _skipsRemaining && !kept.ContainsKey(step.Id)
                ? new(StepStatus.Skipped, step.DefaultResults)
                : await RunAsync(runner, step, watch, token);
            watch?.Invoke(step.Id, outcome.Status);
            if (EndsTheWork(step, outcome))
            {
                _skipsRemaining = true;
            }

            // A step that fails keeps its slot, so that none starts in the moment before all are cancelled.
            _slots.Release();
            await ReportAsync(step, outcome, token);
            _outcomes[step.Id].SetResult(outcome);
        });
        return Result();
    }

    private async Task<StepOutcome> RunAsync(
        StepRunner runner, WorkflowStep step, Action<string, StepStatus?>? watch, CancellationToken cancellation)
    {
        try
        {
            watch?.Invoke(step.Id, null);
            return await runner.RunAsync(step, step.Id, ScopeOver(Before(step)), cancellation);
        }
        catch (WorkflowException e)
        {
            watch?.Invoke(step.Id, StepStatus.Failed);
            throw new WorkflowException($"The step '{step.Id}' failed. {e.Message}", e);
        }
    }

    private async Task ReportAsync(WorkflowStep step, StepOutcome outcome, CancellationToken cancellation)
    {
        if (_services.Report is { } report)
        {
            await _reporting.WaitAsync(cancellation);
            await report(new(step.Id, outcome.Status, ++_finished, _workflow.Steps.Count));
            _reporting.Release();
        }
    }

    /// <summary>The steps that are sure to have ended when this one starts. It sees no others, so timing changes no value.</summary>
    private List<string> Before(WorkflowStep step)
    {
        HashSet<string> needed = [.. step.DependsOn];
        foreach (var other in _workflow.Steps.Reverse().Where(other => needed.Contains(other.Id)))
        {
            needed.UnionWith(other.DependsOn);
        }

        return [.. _workflow.Steps.Select(other => other.Id).Where(needed.Contains)];
    }

    private Scope ScopeOver(List<string> steps)
    {
        var ended = new Lazy<JsonElement>(() => Values.Object(steps.Select(id => (id, _outcomes[id].Task.Result.ToScope()))));
        return root => root switch
        {
            "params" => _parameters,
            "steps" => ended.Value,
            "timestamp" => Iso(_services.Time.GetUtcNow()),
            _ => Values.Object(
                ("id", Values.Of(_services.RunId)),
                ("name", Values.Of(_workflow.Name)),
                ("start_time", Iso(_started)),
                ("duration_ms", Values.Of((long)(_services.Time.GetUtcNow() - _started).TotalMilliseconds)),
                ("step_count", Values.Of(steps.Count))),
        };
    }

    /// <summary>The <c>output</c> or, with none, what the last step that completed gave.</summary>
    private JsonElement Result()
    {
        if (_workflow.Output is { } output)
        {
            return new StepOutcome(StepStatus.Completed, output.Build(ScopeOver([.. _outcomes.Keys]))).ToResult();
        }

        var outcomes = _workflow.Steps.Select(step => _outcomes[step.Id].Task.Result).ToList();
        return (outcomes.FindLast(outcome => outcome.Status == StepStatus.Completed) ?? outcomes[^1]).ToResult();
    }
}
