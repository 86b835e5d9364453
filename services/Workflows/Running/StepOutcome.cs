using System.Text.Json;

namespace Ploinky.Workflows.Running;

/// <summary>How a step, or one item of a loop, ended.</summary>
/// <param name="Data">A tool's <c>structuredContent</c>, a person's answer, a loop's summary or the <c>defaultResults</c>.</param>
/// <param name="Content">A tool's content blocks.</param>
internal sealed record StepOutcome(StepStatus Status, JsonElement Data, JsonElement Content = default, string? Error = null)
{
    private const int Version = 1;

    /// <summary>What a person chose, if this is an elicitation's.</summary>
    public string? Action => Data.At("action").AsString();

    public JsonElement StatusWord => Values.Of(Status.ToString().ToLowerInvariant());

    /// <summary>What a template finds at <c>.output</c>: the data, with any text under <c>text</c>.</summary>
    public JsonElement Output => Data.IsNothing() || (Data.Is("object") && Data.At("text").IsMissing())
        ? Values.Object(Data.Members().Append(("text", Content.IsNothing() ? default : Values.Of(TextIn(Content)))))
        : Data;

    /// <exception cref="WorkflowException">The result says that the tool failed.</exception>
    public static StepOutcome OfTool(JsonElement result) => result.At("isError").ValueKind == JsonValueKind.True
        ? throw new WorkflowException(TextIn(result.At("content")) is [_, ..] text ? text : "The tool failed.")
        : new(StepStatus.Completed, result.At("structuredContent"), result.At("content"));

    public static StepOutcome OfRecord(JsonElement record) =>
        record.At("version").ToText() == $"{Version}"
        && Enum.TryParse<StepStatus>(record.At("status").AsString(), ignoreCase: true, out var status)
            ? new(status, record.At("data"), record.At("content"), record.At("error").AsString())
            : throw new WorkflowException("This run was begun by a newer Ploinky, and cannot be resumed by this one.");

    public JsonElement ToRecord() =>
        Values.Object(
            ("version", Values.Of(Version)), ("status", StatusWord), ("data", Data), ("content", Content), ("error", Values.Of(Error)));

    /// <summary>What a template finds at <c>.steps.ID</c>.</summary>
    public JsonElement ToScope() => Values.Object(
        ("status", StatusWord),
        ("output", Output),
        ("error", Values.Of(Error)),
        ("content", Content.Or(Data.At("content"))),
        ("action", Data.At("action")));

    /// <summary>As the result of <c>tools/call</c>.</summary>
    public JsonElement ToResult() => Values.Object(
        ("content", Content.Or(Values.Array(Values.Object(("type", Values.Of("text")), ("text", Values.Of(Output.ToJson())))))),
        ("structuredContent", Data.Is("object") ? Data : default));

    private static string TextIn(JsonElement content) => string.Join(
        '\n', content.Items().Select(block => block.At("text").Or(block.At("resource").At("text")).AsString()).OfType<string>());
}
