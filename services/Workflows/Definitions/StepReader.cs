using System.Text.Json;
using System.Text.RegularExpressions;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Names;

namespace Ploinky.Workflows.Definitions;

/// <param name="continuesByDefault">The workflow's <c>failureMode</c>.</param>
internal sealed partial class StepReader(TemplateReader templates, bool continuesByDefault)
{
    private const int MostRetries = 10;
    private const int MostParallel = 50;
    private const int MostIterations = 1000;

    private static readonly TimeSpan DefaultTimeout = TimeSpan.FromMinutes(5);
    private static readonly string[] Common = ["id", "type", "description", "condition", "timeout", "defaultResults", "onError"];

    [GeneratedRegex(@"\A[A-Za-z_][A-Za-z0-9_]*\z")]
    private static partial Regex Identifier { get; }

    public WorkflowStep Read(ConfigNode node)
    {
        var onError = ReadErrorRule(node["onError"]) ?? new(continuesByDefault);
        WorkflowStep step = node["type"]?.OneOf("tool", "elicitation", "forEach") switch
        {
            "elicitation" => ReadElicitation(node.Only([.. Common, "dependsOn", "message", "schema", "onDecline", "onCancel"])),
            "forEach" => ReadForEach(
                node.Only([.. Common, "dependsOn", "collection", "itemVar", "step", "maxParallel", "maxIterations"]), onError),
            _ => ReadTool(node.Only([.. Common, "dependsOn", "tool", "arguments"]), templates),
        };
        step = WithCommon(step, node, templates, DefaultTimeout);
        return step with
        {
            Id = node.Required("id").AsScalar(),
            DependsOn = [.. (node["dependsOn"]?.OneOrMany() ?? []).Select(ReadDependency).Union(templates.Referred)],

            // A loop retries each item, and never all of them again.
            OnError = step is ForEachStep ? new(onError.Continues) : onError,
        };
    }

    private static WorkflowStep WithCommon(WorkflowStep step, ConfigNode node, TemplateReader reader, TimeSpan timeout) => step with
    {
        Condition = node["condition"] is not { } condition ? null
            : condition.AsScalar() is "true" or "false" || condition.AsScalar().Contains("{{", StringComparison.Ordinal)
                ? reader.Read(condition)
            : throw condition.Error("must be a template that gives true or false, such as \"{{eq .params.a 1}}\"."),
        Timeout = node["timeout"].AsTimeout() ?? timeout,
        DefaultResults = Values.Of(RequireObject(node["defaultResults"])),
    };

    private static ConfigNode? RequireObject(ConfigNode? node) =>
        node is null or { Kind: JsonValueKind.Object } ? node : throw node.Error("must be an object.");

    private static ToolStep ReadTool(ConfigNode node, TemplateReader reader) => new(
        node.Required("tool") is var tool && tool.AsText().Contains("{{", StringComparison.Ordinal)
            ? throw tool.Error("must be a tool's name, and cannot be a template.")
            : tool.AsText(),
        RequireObject(node["arguments"]) is { } arguments ? reader.ReadJson(arguments) : (_, _) => Values.EmptyObject);

    private static string? ActionOf(ConfigNode? node) => node?.Only("action")["action"]?.OneOf("abort", "continue", "skip_remaining");

    private static Refusal ReadRefusal(ConfigNode? node) => ActionOf(node) switch
    {
        "continue" => Refusal.Continue,
        "skip_remaining" => Refusal.SkipRemaining,
        _ => Refusal.Abort,
    };

    private ErrorRule? ReadErrorRule(ConfigNode? node)
    {
        node?.Only("action", "retryCount", "maxRetries", "retryDelay");
        var retries = (node?["retryCount"] ?? node?["maxRetries"])?.AsCount(0, MostRetries) ?? 3;
        var delay = node?["retryDelay"]?.AsDuration() ?? TimeSpan.FromSeconds(1);
        return node?["action"]?.OneOf("abort", "continue", "retry") switch
        {
            "retry" => new(continuesByDefault, retries, delay),
            { } action => new(Continues: action == "continue"),
            null => node?.Members.Count > 0 ? throw node.Error("needs \"action\".") : null,
        };
    }

    private string ReadDependency(ConfigNode node) => templates.Steps.Contains(node.AsScalar())
        ? node.AsScalar()
        : throw node.Error($"names \"{node.Scalar}\", which is no step.{NearNames.Hint(node.AsScalar(), templates.Steps)}");

    private ElicitationStep ReadElicitation(ConfigNode node) =>
        new(templates.Read(node.Required("message")),
            node["schema"].AsSchema(),
            ReadRefusal(node["onDecline"]),
            ReadRefusal(node["onCancel"]));

    private ForEachStep ReadForEach(ConfigNode node, ErrorRule onError)
    {
        var itemVar = node["itemVar"] is not { } given ? "item"
            : Identifier.IsMatch(given.AsText()) && given.Scalar != "index" ? given.AsText()
            : throw given.Error("must be a name of letters, digits and '_', other than index.");
        var (inner, reader) = (node.Required("step"), templates with { ItemVar = itemVar });
        inner["type"]?.OneOf("tool");
        var timeout = node["timeout"].AsTimeout() ?? DefaultTimeout;
        var body = WithCommon(ReadTool(inner.Only([.. Common, "tool", "arguments"]), reader), inner, reader, timeout);
        return new(
            templates.ReadJson(node.Required("collection")),
            itemVar,
            (ToolStep)body with { OnError = ReadErrorRule(inner["onError"]) ?? onError },
            node["maxParallel"]?.AsCount(1, MostParallel) ?? 10,
            node["maxIterations"]?.AsCount(1, MostIterations) ?? 100);
    }
}
