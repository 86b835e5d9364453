using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Files;

namespace Ploinky.Core.Tools;

/// <summary>The short form of an input schema, <c>{ "field": "type" or { "type": ..., "optional": ... } }</c>, as JSON Schema.</summary>
internal static class FieldMap
{
    private static readonly HashSet<string> ObjectKeywords =
        ["type", "required", "additionalProperties", "description", "title", "$schema", "anyOf", "oneOf", "allOf"];

    /// <summary>Tells JSON Schema from a field map, whose fields may well be named <c>type</c> or <c>properties</c>.</summary>
    public static bool IsJsonSchema(ConfigNode schema) =>
        schema["$schema"] is not null
        || (schema["type"]?.Scalar == "object"
            && (schema["properties"]?.Kind == JsonValueKind.Object || schema.Members.Keys.All(ObjectKeywords.Contains)));

    public static JsonObject ToJsonSchema(ConfigNode? fields)
    {
        var properties = new JsonObject();
        var required = new JsonArray();
        foreach (var (name, spec) in fields?.Members ?? new Dictionary<string, ConfigNode>())
        {
            properties[name] = ReadField(spec);
            if (spec.Kind != JsonValueKind.Object || spec["optional"]?.AsFlag() != true)
            {
                required.Add((JsonNode)name);
            }
        }

        var schema = new JsonObject { ["type"] = "object", ["properties"] = properties };
        if (required.Count > 0)
        {
            schema["required"] = required;
        }

        return schema;
    }

    /// <summary>Removes the keys that <paramref name="schema"/> does not declare, at every depth.</summary>
    public static void DropUndeclared(JsonNode? value, JsonElement schema)
    {
        if (value is JsonArray items && schema.TryGetProperty("items", out var itemSchema))
        {
            foreach (var item in items)
            {
                DropUndeclared(item, itemSchema);
            }
        }
        else if (value is JsonObject members && schema.TryGetProperty("properties", out var properties))
        {
            foreach (var (name, member) in members.ToArray())
            {
                if (properties.TryGetProperty(name, out var memberSchema))
                {
                    DropUndeclared(member, memberSchema);
                }
                else if (!schema.TryGetProperty("additionalProperties", out _))
                {
                    members.Remove(name);
                }
            }
        }
    }

    private static JsonObject ReadField(ConfigNode spec)
    {
        if (spec.Kind != JsonValueKind.Object)
        {
            return OfType(spec.AsText(), null);
        }

        var type = spec["type"]?.AsText() ?? "string";
        var schema = OfType(type, spec);
        Set(schema, "enum", spec["enum"] is { } choices ? new JsonArray([.. choices.Items.Select(choice => choice.ToJson())]) : null);
        if (spec["isArray"]?.AsFlag() == true && (string?)schema["type"] != "array")
        {
            schema = ArrayOf(schema, spec);
        }

        if (spec["nullable"]?.AsFlag() == true)
        {
            (schema["enum"] as JsonArray)?.Add(null);
            Set(schema, "type", schema["type"] is { } only ? new JsonArray(only.DeepClone(), "null") : null);
        }

        Set(schema, "description", spec["description"]?.AsText());
        return schema;
    }

    private static JsonObject OfType(string type, ConfigNode? spec)
    {
        type = type.ToLowerInvariant();
        var schema = new JsonObject { ["type"] = type };
        switch (type)
        {
            case "string":
                Set(schema, "minLength", spec?["minLength"]?.AsCount());
                Set(schema, "maxLength", spec?["maxLength"]?.AsCount());
                return schema;
            case "number" or "integer":
                Set(schema, "minimum", spec?["min"]?.AsNumber());
                Set(schema, "maximum", spec?["max"]?.AsNumber());
                return schema;
            case "array":
                return ArrayOf((spec?["items"]) is { } items ? ReadField(items) : OfType("string", null), spec);
            case "object" when (spec?["properties"]) is { } properties:
                schema = ToJsonSchema(properties);
                Set(schema, "additionalProperties", spec["additionalProperties"]?.Kind == JsonValueKind.True ? true : null);
                return schema;
            case "object" or "boolean":
                return schema;
            default:
                return [];
        }
    }

    private static JsonObject ArrayOf(JsonObject items, ConfigNode? spec)
    {
        var schema = new JsonObject { ["type"] = "array", ["items"] = items };
        Set(schema, "minItems", spec?["minItems"]?.AsCount());
        Set(schema, "maxItems", spec?["maxItems"]?.AsCount());
        return schema;
    }

    private static void Set(JsonObject schema, string keyword, JsonNode? value)
    {
        if (value is not null)
        {
            schema[keyword] = value;
        }
    }
}
