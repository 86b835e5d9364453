using System.Text.Json;
using System.Text.Json.Nodes;
using Json.Schema;
using Ploinky.Core.Files;

namespace Ploinky.Core.Tools;

/// <summary>What a tool accepts.</summary>
public sealed class ArgumentSchema
{
    private static readonly Dialect Lenient = Dialect.Draft202012.With([], allowUnknownKeywords: true);
    private static readonly EvaluationOptions Explained = new() { OutputFormat = OutputFormat.Hierarchical };

    private readonly JsonSchema _schema;
    private readonly bool _dropsUndeclared;

    private ArgumentSchema(JsonElement json, bool dropsUndeclared)
    {
        (Json, _dropsUndeclared) = (json, dropsUndeclared);

        // A registry of its own, or two tools with one $id would collide.
        _schema = JsonSchema.Build(json, new() { Dialect = Lenient, SchemaRegistry = new() });
    }

    /// <summary>As JSON Schema, however it was written.</summary>
    public JsonElement Json { get; }

    /// <exception cref="PloinkyException">The schema is not valid.</exception>
    public static ArgumentSchema FromJsonSchema(JsonElement json)
    {
        try
        {
            return new(json, dropsUndeclared: false);
        }
        catch (Exception e)
            when (e is JsonSchemaException or JsonException or ArgumentException or InvalidOperationException or FormatException)
        {
            throw new PloinkyException(e.Message, e);
        }
    }

    /// <summary>What is wrong with the arguments, or null if nothing is.</summary>
    public string? Check(JsonElement arguments)
    {
        if (_schema.Evaluate(arguments).IsValid)
        {
            return null;
        }

        return string.Join("; ", Faults(_schema.Evaluate(arguments, Explained)).Distinct().Take(10));
    }

    /// <summary>The arguments as the command receives them. A field map passes on only the keys that it declares.</summary>
    public JsonObject ToInput(JsonElement arguments)
    {
        var input = JsonObject.Create(arguments)!;
        if (_dropsUndeclared)
        {
            FieldMap.DropUndeclared(input, Json);
        }

        return input;
    }

    internal static ArgumentSchema Read(ConfigNode? node)
    {
        if (node is null || !FieldMap.IsJsonSchema(node))
        {
            return new(JsonElement.Parse(FieldMap.ToJsonSchema(node).ToJsonString()), dropsUndeclared: true);
        }

        var schema = node.ToJson()!;
        if (!JsonNode.DeepEquals(schema["type"] ??= "object", "object"))
        {
            throw node.Error("must describe an object.");
        }

        try
        {
            return FromJsonSchema(JsonElement.Parse(schema.ToJsonString()));
        }
        catch (PloinkyException e)
        {
            throw node.Error($"is not valid JSON Schema: {e.Message}");
        }
    }

    /// <summary>The innermost complaints. The outer ones only say that something inside failed.</summary>
    private static IEnumerable<string> Faults(EvaluationResults result)
    {
        var where = result.InstanceLocation.ToString().TrimStart('/').Replace('/', '.');
        var inner = (result.Details ?? []).Where(detail => !detail.IsValid).SelectMany(Faults).ToList();
        var own = (result.Errors ?? [])
            .Where(error => inner.Count == 0 || error.Key is not ("properties" or "additionalProperties" or "items"))
            .Select(error => error.Key == "" ? $"{where} is not allowed" : where == "" ? error.Value : $"{where}: {error.Value}");
        return own.Concat(inner);
    }
}
