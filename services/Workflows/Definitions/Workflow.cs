using System.Text.Json;
using Ploinky.Core.Tools;

namespace Ploinky.Workflows.Definitions;

/// <summary>A composite tool: a graph of steps that is offered as one tool.</summary>
public sealed class Workflow
{
    internal Workflow(string name, ArgumentSchema parameters, IReadOnlyList<WorkflowStep> steps) =>
        (Name, Parameters, Steps) = (name, parameters, steps);

    public string Name { get; }

    /// <summary>The tools that its steps call, as the definition names them.</summary>
    public IEnumerable<string> Tools =>
        Steps.Select(step => (step as ForEachStep)?.Body ?? step).OfType<ToolStep>().Select(step => step.Tool);

    /// <summary>Whether it is bound to fail for a caller who cannot be asked.</summary>
    public bool MustAsk => Steps.Any(step => step is ElicitationStep { Condition: null, OnError.Continues: false });

    internal ArgumentSchema Parameters { get; }

    /// <summary>Each comes after those that it depends on, and otherwise as in the file.</summary>
    internal IReadOnlyList<WorkflowStep> Steps { get; }

    internal string? Description { get; init; }

    internal JsonElement Annotations { get; init; }

    internal TimeSpan Timeout { get; init; }

    internal OutputShape? Output { get; init; }

    /// <summary>What is wrong with a call's arguments, or null if nothing is.</summary>
    public string? FaultIn(JsonElement arguments) =>
        arguments.IsNothing() || arguments.Is("object") ? Parameters.Check(WithDefaults(arguments)) : "They must be an object.";

    /// <summary>Its entry in <c>tools/list</c>. It is never described as safer than its steps are.</summary>
    /// <param name="tools">The entry of each of <see cref="Tools"/>, or the default for one that is not known.</param>
    public JsonElement Describe(IReadOnlyList<JsonElement> tools)
    {
        static bool Says(JsonElement hints, string hint, bool value) =>
            hints.At(hint).ValueKind == (value ? JsonValueKind.True : JsonValueKind.False);
        (string, JsonElement) Hint(string hint, bool safe, string? impliedBy = null)
        {
            var isSafe = !Says(Annotations, hint, !safe) && tools.Select(tool => tool.At("annotations"))
                .All(hints => Says(hints, hint, safe) || (impliedBy is not null && Says(hints, impliedBy, true)));
            return (hint, Values.Of(isSafe == safe));
        }

        (string Name, JsonElement)[] derived =
            [Hint("readOnlyHint", true), Hint("destructiveHint", false, "readOnlyHint"), Hint("openWorldHint", false)];
        return Values.Object(
            ("name", Values.Of(Name)),
            ("description", Values.Of(Description)),
            ("inputSchema", Parameters.Json),
            ("outputSchema", Output?.Schema ?? default),
            ("annotations", Values.Object(derived.UnionBy(Annotations.Members(), hint => hint.Item1))));
    }

    internal JsonElement WithDefaults(JsonElement arguments) => Values.Object(arguments.Members().Reverse()
        .UnionBy(Parameters.Json.At("properties").Members().Select(one => (one.Name, Value: one.Value.At("default"))), one => one.Name));
}
