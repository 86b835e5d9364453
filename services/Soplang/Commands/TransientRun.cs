using Ploinky.Soplang.Compilation;
using Ploinky.Soplang.Graph;

namespace Ploinky.Soplang.Commands;

/// <summary>Variables that exist for one run. They have a scheduler of their own, so the run may happen in the middle of a build.</summary>
internal sealed class TransientRun(Runtime runtime, string document) : IDisposable
{
    public Variable Owner { get; } = new(new VariableId(document, "")) { Scheduler = new Scheduler(runtime.Evaluator, isTransient: true) };

    /// <returns>Every variable that the run made.</returns>
    public List<Variable> Execute(IReadOnlyList<(VariableId, Definition)> definitions)
    {
        runtime.Graph.SetChildren(Owner, definitions);
        var variables = Owner.Children ?? [];
        if (runtime.Evaluator.Running.Count == 0)
        {
            // Outside a build, what the run reads may be stale.
            var read = variables.SelectMany(variable => variable.Inputs.Concat(HiddenReads.Of(variable, runtime) ?? [])).ToHashSet();
            runtime.Scheduler.Run(read.Contains);
        }

        Owner.Scheduler!.Run();
        return [.. variables.SelectMany(variable => variable.WithDescendants())];
    }

    public void Dispose() => runtime.Graph.SetChildren(Owner, []);
}
