using System.Text.Json;
using Ploinky.Core.Files;
using Ploinky.Workflows.Templates;

namespace Ploinky.Workflows.Definitions;

/// <summary>A workflow's <c>output</c>, or one property of it: both its schema and how it is made.</summary>
/// <param name="Build">Gives the missing value for a property that has none.</param>
internal sealed record OutputShape(JsonElement Schema, Func<Scope, JsonElement> Build)
{
    public static OutputShape Read(ConfigNode node, TemplateReader templates) =>
        ReadObject(node.Only("properties", "required"), "output", templates);

    private static OutputShape ReadObject(ConfigNode node, string path, TemplateReader templates)
    {
        var properties = node.Required("properties").Members
            .Select(one => (Name: one.Key, Shape: ReadProperty(one.Value, $"{path}.{one.Key}", templates))).ToList();
        var required = node["required"].AsNames();
        if (required.Except(properties.Select(property => property.Name)).FirstOrDefault() is { } unknown)
        {
            throw node.Required("required").Error($"names \"{unknown}\", which is not among the properties.");
        }

        var schema = Values.Object(
            ("type", Values.Of("object")),
            ("description", Values.Of(node["description"]?.AsScalar())),
            ("properties", Values.Object(properties.Select(property => (property.Name, property.Shape.Schema)))),
            ("required", required.Count == 0 ? default : Values.Array(required.Select(name => Values.Of(name)))));
        return new(schema, scope =>
        {
            var built = Values.Object(properties.Select(property => (property.Name, property.Shape.Build(scope))));
            return required.FirstOrDefault(name => built.At(name).IsMissing()) is { } missing
                ? throw new WorkflowException($"{path}.{missing} is required, and has no value.")
                : built;
        });
    }

    private static OutputShape ReadProperty(ConfigNode node, string path, TemplateReader templates)
    {
        var type = node.Required("type").OneOf("string", "integer", "number", "boolean", "object", "array");
        if (type == "object" && node["value"] is null)
        {
            return ReadObject(node.Only("type", "description", "properties", "required"), path, templates);
        }

        var template = templates.Read(node.Only("type", "description", "value", "default").Required("value"));
        var fallback = Values.Of(node.Members.GetValueOrDefault("default")).Or(default);
        fallback = fallback.IsMissing() || fallback.Is(type) ? fallback
            : Values.Parse(fallback.ToText()) is var parsed && parsed.Is(type) ? parsed
            : throw node.Members["default"].Error($"must be of the type {type}.");
        return new(Values.Object(("type", Values.Of(type)), ("description", Values.Of(node["description"]?.AsScalar()))), scope =>
        {
            try
            {
                var value = template.Evaluate(scope, type);
                return value.IsNothing() ? fallback
                    : value.Is(type) ? value
                    : throw new WorkflowException($"{path} must be of the type {type}, and is {value.Brief()}.");
            }
            catch (WorkflowException) when (!fallback.IsMissing())
            {
                return fallback;
            }
        });
    }
}
