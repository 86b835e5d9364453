using System.CommandLine;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Ploinky.Cli.Commands;

namespace Ploinky.Cli.Tests.Releases;

/// <summary>
/// What programs rely on, as one fact a line. "A > B" says that A offers B, and must stay.
/// "A ! B" is a demand on callers, which something that was released may not gain.
/// </summary>
internal static partial class Surface
{
    private const string Demands = " ! ";

    public static List<string> Breaks(IReadOnlyCollection<string> released, IReadOnlyCollection<string> now) =>
    [
        .. released.Except(now).Where(line => !line.Contains(Demands)).Select(line => $"Gone: {line}"),
        .. now.Except(released).Where(line => line.Split(Demands) is [var owner, _] && released.Contains(owner))
            .Select(line => $"Demanded: {line}"),
    ];

    public static IEnumerable<string> OfCommand(Verb verb, string path = "ploinky") =>
    [
        path,
        .. from option in verb.Options
           from name in option.Aliases.Append(option.Name)
           select $"{path} > {name}{(option is Option<bool> ? "" : " VALUE")}",
        .. verb.Options.OfType<Option<string[]>>().Select(option => $"{path} > {option.Name} VALUE > repeated"),
        .. verb.Arguments.SelectMany((argument, index) => (string[])
        [
            $"{path} > argument {index + 1}",
            .. When(argument is Argument<string[]>, $"{path} > argument {index + 1} > repeated"),
            .. When(verb.IsRequired(argument), $"{path}{Demands}argument {index + 1}"),
        ]),
        .. When(verb.Rest is not null, $"{path} > further words"),
        .. from Verb child in verb.Subcommands
           from name in child.Aliases.Append(child.Name)
           from line in OfCommand(child, $"{path} {name}")
           select line,
    ];

    /// <param name="list">The result of <c>tools/list</c>.</param>
    public static IEnumerable<string> OfTools(string workload, JsonNode list) =>
        list["tools"]!.AsArray().SelectMany(tool => OfSchema($"{workload} {tool!["name"]}", tool["inputSchema"], isInput: true, []));

    /// <param name="access">The Router's own list, which has the routes that the OpenAPI document leaves out.</param>
    public static IEnumerable<string> OfRoutes(JsonNode access) =>
        from route in access["routes"]!.AsArray()
        where (string?)route["rule"] != "Services"
        from method in route["methods"]!.AsArray().DefaultIfEmpty("ANY")
        select $"{method} {Unnamed((string)route["pattern"]!)}";

    public static IEnumerable<string> OfOpenApi(JsonNode document) =>
        from path in document["paths"]!.AsObject()
        from operation in path.Value!.AsObject()
        from line in OfOperation($"{operation.Key.ToUpperInvariant()} {Unnamed(path.Key)}", operation.Value!)
        select line;

    private static IEnumerable<string> OfOperation(string at, JsonNode operation) =>
    [
        at,
        .. from parameter in operation["parameters"]?.AsArray() ?? []
           where (string?)parameter["in"] != "path"
           let name = $"{parameter["in"]} {parameter["name"]}"
           from line in OfSchema($"{at} > {name}", parameter["schema"], isInput: true, [])
               .Concat(When((bool?)parameter["required"] == true, $"{at}{Demands}{name}"))
           select line,
        .. When((bool?)operation["requestBody"]?["required"] == true, $"{at}{Demands}body"),
        .. operation["requestBody"] is { } body ? OfSchema($"{at} > body", SchemaOf(body), isInput: true, []) : [],
        .. operation["responses"]!.AsObject().SelectMany(reply => OfSchema($"{at} > {reply.Key}", SchemaOf(reply.Value!), false, [])),
    ];

    /// <param name="within">The references that led here, since a schema may hold itself.</param>
    private static IEnumerable<string> OfSchema(string at, JsonNode? node, bool isInput, string[] within)
    {
        if (node is not JsonObject schema)
        {
            return [at];
        }

        if ((string?)schema["$ref"] is { } reference)
        {
            var target = reference.Split('/').Skip(1).Aggregate((JsonNode?)schema.Root, (parent, key) => parent?[key]);
            return within.Contains(reference) ? [at] : OfSchema(at, target, isInput, [.. within, reference]);
        }

        var each = schema["items"] ?? schema["additionalProperties"];
        return
        [
            at,
            .. When(isInput && schema["type"] is not null, $"{at}{Demands}a type"),
            .. When(isInput && schema["enum"] is not null, $"{at}{Demands}a listed value"),
            .. ListOf(schema["type"]).Select(type => $"{at} > is {type}"),
            .. ListOf(schema["enum"]).Select(value => $"{at} > may be {value?.ToJsonString() ?? "null"}"),
            .. ListOf(schema["required"]).Select(name => isInput ? $"{at}{Demands}.{name}" : $"{at} > .{name} > always"),
            .. ListOf(schema["oneOf"] ?? schema["anyOf"]).SelectMany(choice => OfSchema(at, choice, isInput, within)),
            .. (schema["properties"]?.AsObject() ?? []).SelectMany(one => OfSchema($"{at} > .{one.Key}", one.Value, isInput, within)),
            .. each is JsonObject ? OfSchema($"{at} > each", each, isInput, within) : [],
        ];
    }

    private static JsonNode? SchemaOf(JsonNode message) => message["content"]?["application/json"]?["schema"];

    private static JsonNode?[] ListOf(JsonNode? node) => node is JsonArray list ? [.. list] : node is null ? [] : [node];

    private static string[] When(bool holds, string line) => holds ? [line] : [];

    // No caller sees what a route's parameter is called.
    private static string Unnamed(string route) => Parameter().Replace(route, "{$1}");

    [GeneratedRegex(@"\{(\**)[^}]*\}")]
    private static partial Regex Parameter();
}
