using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Ploinky.Core.Configuration;
using Ploinky.Core.Files;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Ploinky.ServiceDefaults.Files;

/// <summary>
/// Reads YAML, or JSON, into the nodes that <see cref="ConfigFile"/> gives. Scalars follow YAML 1.2, so <c>no</c> and <c>on</c> are text.
/// </summary>
public static partial class YamlFile
{
    private const int MostLevels = 60;

    /// <summary>Aliases of aliases can make a small file stand for a huge one.</summary>
    private const int MostValues = 1_000_000;

    [GeneratedRegex(@"\A-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?\z")]
    private static partial Regex Number { get; }

    [GeneratedRegex(@"\A *(\t|(-|[\w-]+:)?\u00A0)")]
    private static partial Regex WrongSpace { get; }

    /// <exception cref="InputException">The file cannot be read, or is not one YAML or JSON document.</exception>
    public static ConfigNode Read(string path, Limit limit) => Parse(TextFile.Read(path, limit).Normalized(), path);

    public static ConfigNode Parse(string text, string file) => ParseAll(text, file) switch
    {
        [var only] => only,
        [] => throw new InputException(file, 1, "The file is empty."),
        var several => throw new InputException(file, several[1].Line, "A second document starts here, and this file takes one."),
    };

    /// <summary>Every document that is not empty.</summary>
    public static IReadOnlyList<ConfigNode> ParseAll(string text, string file)
    {
        if (file.EndsWith(".json", StringComparison.OrdinalIgnoreCase))
        {
            return [ConfigFile.Parse(text, file)];
        }

        var parser = new Parser(new StringReader(text));
        List<ConfigNode> documents = [];
        try
        {
            parser.Consume<StreamStart>();
            while (parser.TryConsume<DocumentStart>(out _))
            {
                var writer = new LinedJson(file);
                writer.Write(new Composer(parser, file).Read(level: 0), level: 0);
                documents.Add(ConfigFile.Parse(writer.ToString(), file));
                parser.Consume<DocumentEnd>();
            }
        }
        catch (Exception e) when (e is YamlException or InvalidOperationException or ArgumentException)
        {
            var line = (int)((e as YamlException)?.Start.Line ?? parser.Current?.End.Line ?? 1);

            // The parser blames the start of the mapping or the line after, and the character cannot be seen.
            var suspects = text.Split('\n').Index()
                .Take(e.Message.Contains(" tab ", StringComparison.Ordinal) ? .. : ..line).Skip(line - 2);
            throw suspects.FirstOrDefault(suspect => WrongSpace.IsMatch(suspect.Item)) is (var index, not null)
                ? new InputException(file, index + 1, "This is not valid YAML: a tab or a no-break space stands where a space must.")
                : new InputException(file, line, $"This is not valid YAML: {e.Message}");
        }

        return documents.FindAll(document => document.Kind != JsonValueKind.Null);
    }

    private static string Quote(string text) => $"\"{JsonEncodedText.Encode(text)}\"";

    private static InputException TooDeep(string file, int line) => new(file, line, $"This is nested more than {MostLevels} levels deep.");

    private sealed record Value(int Line, string? Json = null, List<Value>? Items = null, OrderedDictionary<string, Value>? Members = null);

    private sealed class Composer(IParser parser, string file)
    {
        private readonly Dictionary<AnchorName, Value> _anchors = [];

        public Value Read(int level)
        {
            var start = parser.Consume<ParsingEvent>();
            var line = (int)start.Start.Line;
            var value = start switch
            {
                _ when level > MostLevels => throw TooDeep(file, line),
                AnchorAlias alias => _anchors.GetValueOrDefault(alias.Value)
                    ?? throw new InputException(
                        file, line, $"*{alias.Value} names no earlier anchor. Put text that starts with * in quotes."),
                NodeEvent { Tag: { IsEmpty: false } tag } when !tag.Value.StartsWith("tag:yaml.org,2002:", StringComparison.Ordinal) =>
                    throw new InputException(file, line, $"The tag {tag} is not supported. Put text that starts with ! in quotes."),
                Scalar scalar => new(line, JsonOf(scalar)),
                SequenceStart => new(line, Items: ReadItems(level + 1)),
                _ => new(line, Members: ReadMembers(level + 1)),
            };
            if (start is NodeEvent { Anchor: { IsEmpty: false } anchor })
            {
                _anchors[anchor] = value;
            }

            return value;
        }

        private static string JsonOf(Scalar scalar) => scalar.Value switch
        {
            var text when scalar.Style != ScalarStyle.Plain || scalar.Tag == "tag:yaml.org,2002:str" => Quote(text),
            "" or "~" or "null" or "Null" or "NULL" => "null",
            "true" or "True" or "TRUE" => "true",
            "false" or "False" or "FALSE" => "false",
            var text => Number.IsMatch(text) ? text : Quote(text),
        };

        private List<Value> ReadItems(int level)
        {
            List<Value> items = [];
            while (!parser.TryConsume<SequenceEnd>(out _))
            {
                items.Add(Read(level));
            }

            return items;
        }

        private OrderedDictionary<string, Value> ReadMembers(int level)
        {
            OrderedDictionary<string, Value> members = [];
            List<Value> merged = [];
            while (!parser.TryConsume<MappingEnd>(out _))
            {
                var line = (int)parser.Current!.Start.Line;
                var key = parser.TryConsume<Scalar>(out var scalar)
                    ? scalar
                    : throw new InputException(file, line, "A key must be text. Put a value that starts with {{ in quotes.");
                var value = Read(level);
                if (key is { Value: "<<", Style: ScalarStyle.Plain })
                {
                    merged.AddRange(value.Items ?? [value]);
                }
                else if (!members.TryAdd(key.Value, value))
                {
                    throw new InputException(file, line, $"\"{key.Value}\" is given twice.");
                }
            }

            foreach (var source in merged)
            {
                foreach (var (name, value) in source.Members ?? throw new InputException(file, source.Line, "<< takes mappings only."))
                {
                    members.TryAdd(name, value);
                }
            }

            return members;
        }
    }

    /// <summary>JSON with each value on the line that it had in the YAML, so that one reader makes the nodes of both.</summary>
    private sealed class LinedJson(string file)
    {
        private readonly StringBuilder _json = new();
        private int _line = 1;
        private int _values;

        public void Write(Value value, int level)
        {
            if (level > MostLevels)
            {
                throw TooDeep(file, _line);
            }

            if (++_values > MostValues || _json.Length > 64 * Limit.MiB)
            {
                throw new InputException(file, _line, "The aliases here expand to too much.");
            }

            _json.Append('\n', Math.Max(0, value.Line - _line)).Append(value.Json ?? (value.Items is null ? "{" : "["));
            _line = Math.Max(_line, value.Line);
            foreach (var item in value.Items ?? [])
            {
                Write(item, level + 1);
                _json.Append(',');
            }

            foreach (var (name, member) in value.Members ?? [])
            {
                _json.Append(Quote(name)).Append(':');
                Write(member, level + 1);
                _json.Append(',');
            }

            _json.Append(value.Json is not null ? "" : value.Items is null ? "}" : "]");
        }

        public override string ToString() => _json.ToString();
    }
}
