using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Ploinky.Core;
using Ploinky.Core.Processes;

namespace Ploinky.Cli.Client;

/// <summary>The words after a tool's name: <c>-key value</c> pairs, <c>-p "PAIRS"</c> and <c>-a AGENT</c>.</summary>
internal sealed partial class ToolArguments
{
    /// <summary>A null value is a bare flag.</summary>
    private readonly List<(string Key, string? Value)> _pairs = [];
    private readonly JsonObject _given = [];

    public ToolArguments(IEnumerable<string> words)
    {
        var rest = new Queue<string>(words);
        while (rest.TryDequeue(out var word))
        {
            string Value() => rest.TryDequeue(out var value) ? value : throw new PloinkyException($"{word} needs a value.");
            switch (word)
            {
                case "-a" or "--agent":
                    Agent = Value();
                    break;
                case "-p" or "--parameters":
                    ReadParameters(Value().Trim());
                    break;
                case not ("--json" or "--debug"):
                    ReadPair(word, rest, hasLists: false);
                    break;
            }
        }
    }

    public string? Agent { get; }

    [GeneratedRegex(@"\A-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?\z")]
    private static partial Regex Number { get; }

    /// <summary>Text that reads as a number, a boolean or null becomes one, unless the tool's schema says that it wants text.</summary>
    public JsonObject For(JsonNode? schema)
    {
        var arguments = _given.DeepClone().AsObject();
        foreach (var (key, text) in _pairs)
        {
            var isItem = key.EndsWith("[]", StringComparison.Ordinal);
            var path = (isItem ? key[..^2] : key).Split('.');
            var parent = path[..^1].Aggregate(
                arguments, (outer, name) => (outer[name] ??= new JsonObject()) as JsonObject ?? throw Clash(key));
            var wanted = path.Aggregate(schema, (outer, name) => Member(Member(outer, "properties"), name));
            if (!isItem)
            {
                parent[path[^1]] = text is null ? true : Coerce(text, wanted);
                continue;
            }

            var list = (parent[path[^1]] ??= new JsonArray()) as JsonArray ?? throw Clash(key);
            if (text is not null)
            {
                list.Add(Coerce(text, Member(wanted, "items")));
            }
        }

        return arguments;
    }

    private static JsonNode? Member(JsonNode? node, string name) => (node as JsonObject)?[name];

    private static PloinkyException Clash(string key) => new($"-{key} does not fit an earlier argument of that name.");

    private static bool IsKey(string word) =>
        word.TrimStart('-') is [not '-', ..] && word[0] == '-' && !Number.IsMatch(word) && !word.Split('=')[0].Contains(' ');

    private static JsonNode? Coerce(string text, JsonNode? schema) => (Member(schema, "type")?.ToString(), text) switch
    {
        ("string", _) => text,
        (_, "true" or "false" or "null") => JsonNode.Parse(text),
        _ when Number.IsMatch(text) => JsonNode.Parse(text),
        ("array", ['[', ..]) or ("object", ['{', ..]) => Json(text),
        _ => text,
    };

    private static JsonNode? Json(string text)
    {
        try
        {
            return JsonNode.Parse(text, null, new() { AllowDuplicateProperties = false });
        }
        catch (JsonException e)
        {
            throw new PloinkyException($"{text} is not valid JSON: {e.Message}");
        }
    }

    private void ReadParameters(string text)
    {
        if (text.StartsWith('{'))
        {
            Json(text)!.AsObject().ToList().ForEach(member => _given[member.Key] = member.Value?.DeepClone());
            return;
        }

        var rest = new Queue<string>(Shell.Split(text));
        while (rest.TryDequeue(out var word))
        {
            ReadPair(word, rest, hasLists: true);
        }
    }

    /// <param name="hasLists">Whether <c>[a b]</c> is a list.</param>
    private void ReadPair(string word, Queue<string> rest, bool hasLists)
    {
        var parts = IsKey(word)
            ? word.TrimStart('-').Split('=', 2)
            : throw new PloinkyException($"'{word}' needs a name. Write -NAME VALUE.");
        var (key, value) = (parts[0], parts.ElementAtOrDefault(1) ?? (rest.TryPeek(out var next) && !IsKey(next) ? rest.Dequeue() : null));
        if (!hasLists || value is not ['[', ..])
        {
            _pairs.Add((key, value));
            return;
        }

        List<string> items = [value[1..]];
        while (!items[^1].EndsWith(']'))
        {
            items.Add(rest.TryDequeue(out var item) ? item : throw new PloinkyException($"The list of -{key} is not closed with ]."));
        }

        items[^1] = items[^1][..^1];
        _pairs.AddRange(items.Where(item => item != "").Prepend(null).Select(item => ($"{key}[]", item)));
    }
}
