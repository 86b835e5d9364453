using System.Text.Json;
using Ploinky.Core;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using Ploinky.Core.Tools;

namespace Ploinky.Workflows.Definitions;

/// <summary>What the readers of definitions share.</summary>
internal static class Reading
{
    public static string OneOf(this ConfigNode node, params string[] words) => words.Contains(node.AsText())
        ? node.AsText()
        : throw node.Error($"must be one of {string.Join(", ", words)}, not \"{node.Scalar}\".");

    public static int AsCount(this ConfigNode node, int least, int most) =>
        node.AsCount(least) is var count && count <= most ? count : throw node.Error($"must be at most {most}.");

    /// <summary>Null where none is set, which zero also means.</summary>
    public static TimeSpan? AsTimeout(this ConfigNode? node) => node?.AsDuration() is { Ticks: > 0 } time ? time : null;

    public static IReadOnlyList<string> AsNames(this ConfigNode? node) => [.. node?.OneOrMany().Select(item => item.AsScalar()) ?? []];

    /// <summary>A tool's <c>annotations</c>. One of the wrong type would make a client refuse the whole list.</summary>
    public static JsonElement AsAnnotations(this ConfigNode? node) =>
        node?.Only("title", "readOnlyHint", "destructiveHint", "idempotentHint", "openWorldHint").Members is { } members
            ? Values.Object(members.Select(one =>
                (one.Key, one.Key == "title" ? Values.Of(one.Value.AsScalar()) : Values.Of(one.Value.AsFlag()))))
            : default;

    /// <summary>A JSON Schema of an object. With none, any object will do.</summary>
    public static ArgumentSchema AsSchema(this ConfigNode? node)
    {
        if (node is { Members.Count: > 0 } && (node["type"] is { } type ? type.Scalar != "object" : node["properties"] is null))
        {
            throw node.Error("must be a JSON Schema with \"type: object\" and its \"properties\".");
        }

        try
        {
            (string Name, JsonElement)[] least = [("type", Values.Of("object")), ("properties", Values.EmptyObject)];
            return ArgumentSchema.FromJsonSchema(Values.Object(Values.Of(node).Members().UnionBy(least, member => member.Name)));
        }
        catch (PloinkyException e)
        {
            throw node!.Error($"is not valid JSON Schema: {e.Message}");
        }
    }
}
