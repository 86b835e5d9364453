using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Json.Schema;
using Microsoft.Extensions.AI;
using ModelContextProtocol.Protocol;
using Ploinky.Core;

namespace Ploinky.Explorer.Mcp;

/// <summary>Holds a call's arguments to the schema that its tool advertises.</summary>
internal sealed class ArgumentCheck(Tool tool)
{
    private static readonly EvaluationOptions Explained = new() { OutputFormat = OutputFormat.List };

    private readonly JsonSchema _schema = JsonSchema.Build(tool.InputSchema, new() { SchemaRegistry = new() });

    /// <summary>Gives every argument one plain type, since several model APIs reject a list of types.</summary>
    public static AIJsonSchemaCreateOptions SchemaOptions { get; } = new()
    {
        TransformOptions = new()
        {
            TransformSchemaNode = (_, node) =>
            {
                if (node is JsonObject schema && schema["type"] is JsonArray types)
                {
                    schema["type"] = types.GetValues<string>().First(type => type != "null");
                    schema.Remove("default");
                }

                return node;
            },
        },
    };

    /// <summary>The arguments without those that are null, which models send for ones they mean to leave out.</summary>
    public Dictionary<string, JsonElement> Accept(IDictionary<string, JsonElement>? arguments)
    {
        var given = arguments?
            .Where(argument => argument.Value.ValueKind != JsonValueKind.Null)
            .ToDictionary(argument => argument.Key, argument => Plain(argument.Value)) ?? [];
        var json = Serialize(given);
        if (_schema.Evaluate(json).IsValid)
        {
            return given;
        }

        var report = _schema.Evaluate(json, Explained);
        var faults =
            from result in (report.Details ?? []).Prepend(report)
            from error in result.Errors ?? []
            where error.Key is not ("properties" or "items")
            let place = result.InstanceLocation.ToString().TrimStart('/')
            select place.Length == 0 ? error.Value : $"{place}: {error.Value}";
        throw Invalid(string.Join("; ", faults.Distinct().Take(10)));
    }

    /// <summary>JSON Schema counts 20.0 as an integer, but the binder would not.</summary>
    private static JsonElement Plain(JsonElement value) =>
        value.ValueKind == JsonValueKind.Number && !value.TryGetInt32(out _) && value.TryGetDecimal(out var number)
            && decimal.IsInteger(number)
            ? JsonElement.Parse(number.ToString("F0", CultureInfo.InvariantCulture))
            : value;

    private JsonElement Serialize(Dictionary<string, JsonElement> arguments)
    {
        try
        {
            return JsonSerializer.SerializeToElement(arguments, ExplorerJson.Compact.DictionaryStringJsonElement);
        }
        catch (Exception e) when (e is JsonException or InvalidOperationException)
        {
            // What a client sends when it has cut a string in the middle of an emoji.
            throw Invalid("a string holds half of a surrogate pair, so it is not text.");
        }
    }

    private PloinkyException Invalid(string cause) => new($"Invalid arguments for {tool.Name}: {cause}");
}
