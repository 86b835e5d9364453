using System.Text.Json;
using Ploinky.Core.Files;

namespace Ploinky.Workflows.Templates;

/// <summary>Gives JSON whose strings were templates. The shape is the file's, so no value can add a member or leave its string.</summary>
/// <param name="schema">What the result should fit, if that is known.</param>
internal delegate JsonElement JsonTemplate(Scope scope, JsonElement schema);

internal static class JsonTemplates
{
    public static JsonTemplate Read(ConfigNode node, Func<ConfigNode, Template> readTemplate)
    {
        switch (node.Kind)
        {
            case JsonValueKind.Object:
                var members = node.Members.Select(member => (member.Key, Fill: Read(member.Value, readTemplate))).ToList();
                return (scope, schema) =>
                    Values.Object(members.Select(member => (member.Key, member.Fill(scope, MemberOf(schema, member.Key)))));
            case JsonValueKind.Array:
                var items = node.Items.Select(item => Read(item, readTemplate)).ToList();
                return (scope, schema) => Values.Array(items.Select(fill => fill(scope, PartOf(schema, "items"))));
            case JsonValueKind.String:
                var template = readTemplate(node);
                return (scope, schema) => template.Evaluate(scope, [.. Choices(schema).SelectMany(TypesOf)]);
            default:
                var value = Values.Of(node);
                return (_, _) => value;
        }
    }

    private static IEnumerable<JsonElement> Choices(JsonElement schema) =>
        [schema, .. schema.At("anyOf").Items(), .. schema.At("oneOf").Items()];

    private static JsonElement PartOf(JsonElement schema, string keyword) =>
        Choices(schema).Select(choice => choice.At(keyword)).FirstOrDefault(part => !part.IsMissing());

    private static JsonElement MemberOf(JsonElement schema, string name) =>
        PartOf(schema, "properties").At(name).Or(PartOf(schema, "additionalProperties"));

    private static IEnumerable<string> TypesOf(JsonElement schema) =>
        schema.At("type").Items().Append(schema.At("type")).Select(Values.AsString).OfType<string>();
}
