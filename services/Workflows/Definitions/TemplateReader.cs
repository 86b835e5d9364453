using Ploinky.Core.Files;
using Ploinky.Core.Names;
using Ploinky.Workflows.Templates;

namespace Ploinky.Workflows.Definitions;

/// <summary>Reads the templates of one step, or of the output, and refuses a path that could never have a value.</summary>
/// <param name="Steps">The ids of all the workflow's steps.</param>
/// <param name="Parameters">Null if the schema leaves their names open.</param>
internal sealed record TemplateReader(IReadOnlyList<string> Steps, IReadOnlyList<string>? Parameters)
{
    private static readonly string[] Roots = ["params", "steps", "workflow", "timestamp"];
    private static readonly string[] OfStep = ["output", "status", "error", "content", "action"];
    private static readonly string[] OfWorkflow = ["id", "name", "start_time", "duration_ms", "step_count"];

    /// <summary>Set within a <c>forEach</c>.</summary>
    public string? ItemVar { get; init; }

    /// <summary>The steps that the templates read so far refer to.</summary>
    public List<string> Referred { get; } = [];

    public Template Read(ConfigNode node)
    {
        try
        {
            var template = new Template(node.AsScalar(), node.Path[Math.Max(0, node.Path.IndexOf("steps[", StringComparison.Ordinal))..]);
            foreach (var path in template.Paths)
            {
                Check(path);
            }

            return template;
        }
        catch (WorkflowException e)
        {
            throw node.Error($"has a fault in its template: {e.Message}");
        }
    }

    public JsonTemplate ReadJson(ConfigNode node) => JsonTemplates.Read(node, Read);

    private static void Require(string[] path, int at, IReadOnlyList<string>? known)
    {
        if (at < path.Length && known?.Contains(path[at]) == false)
        {
            var hint = NearNames.Hint(path[at], known) is [_, ..] near ? near : $" There is {string.Join(", ", known)}.";
            throw new WorkflowException($".{string.Join('.', path[..(at + 1)])} does not exist.{hint}");
        }
    }

    private void Check(string[] path)
    {
        Require(path, 0, ItemVar is null ? Roots : [.. Roots, "forEach"]);
        Require(path, 1, path[0] switch
        {
            "params" => Parameters,
            "steps" => Steps,
            "workflow" => OfWorkflow,
            "forEach" => [ItemVar!, "index"],
            _ => null,
        });
        if (path is ["steps", var id, ..])
        {
            Require(path, 2, OfStep);
            Referred.Add(id);
        }
    }
}
