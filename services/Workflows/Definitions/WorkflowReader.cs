using System.Text.RegularExpressions;
using Ploinky.Core.Files;

namespace Ploinky.Workflows.Definitions;

internal static partial class WorkflowReader
{
    private const int MostSteps = 100;

    private static readonly TimeSpan DefaultTimeout = TimeSpan.FromMinutes(30);
    private static readonly string[] OpenSchema = ["additionalProperties", "patternProperties", "allOf", "anyOf", "oneOf", "$ref"];

    [GeneratedRegex(@"\A[A-Za-z0-9_][A-Za-z0-9_.-]{0,127}\z")]
    private static partial Regex Name { get; }

    /// <exception cref="InputException">It is not a valid composite tool.</exception>
    public static Workflow Read(ConfigNode node)
    {
        node.Only("name", "description", "parameters", "timeout", "failureMode", "annotations", "steps", "output");
        var name = node.Required("name").AsName();
        var nodes = StepsById(node.Required("steps"));
        var schema = node["parameters"].AsSchema();
        IReadOnlyList<string>? parameters = node["parameters"] is { } given
            && OpenSchema.All(key => given[key] is null or { Scalar: "false" })
            && given["properties"]?.Members is { Count: > 0 } declared
            ? [.. declared.Keys]
            : null;
        var continues = node["failureMode"]?.OneOf("abort", "continue") == "continue";
        TemplateReader Templates() => new([.. nodes.Keys], parameters);
        var steps = nodes.Values.Select(step => new StepReader(Templates(), continues).Read(step)).ToList();
        return new(name, schema, InOrder(steps, nodes))
        {
            Description = node["description"]?.AsScalar(),
            Annotations = node["annotations"].AsAnnotations(),
            Timeout = node["timeout"].AsTimeout() ?? DefaultTimeout,
            Output = node["output"] is { } output ? OutputShape.Read(output, Templates()) : null,
        };
    }

    /// <summary>The name of a tool or a step.</summary>
    public static string AsName(this ConfigNode node) => Name.IsMatch(node.AsScalar())
        ? node.AsScalar()
        : throw node.Error($"must be at most 128 letters, digits, '_', '.' and '-', not \"{node.Scalar}\".");

    private static OrderedDictionary<string, ConfigNode> StepsById(ConfigNode list)
    {
        OrderedDictionary<string, ConfigNode> steps = [];
        foreach (var step in list.Items.Count is > 0 and <= MostSteps ? list.Items : throw list.Error($"must hold 1 to {MostSteps} steps."))
        {
            var id = step.Required("id");
            if (!steps.TryAdd(id.AsName(), step))
            {
                throw id.Error($"is \"{id.Scalar}\", as that of the step on line {steps[id.AsName()].Line} is.");
            }
        }

        return steps;
    }

    private static List<WorkflowStep> InOrder(List<WorkflowStep> steps, OrderedDictionary<string, ConfigNode> nodes)
    {
        OrderedDictionary<string, WorkflowStep> placed = [];
        void Place(string id, string[] way)
        {
            if (way.Contains(id))
            {
                throw nodes[id].Error($"waits for itself: {string.Join(" → ", way.SkipWhile(other => other != id).Append(id))}.");
            }

            if (!placed.ContainsKey(id))
            {
                var step = steps[nodes.IndexOf(id)];
                step.DependsOn.ToList().ForEach(earlier => Place(earlier, [.. way, id]));
                placed[id] = step;
            }
        }

        steps.ForEach(step => Place(step.Id, []));
        return [.. placed.Values];
    }
}
