using System.Text;
using System.Text.Json;
using Ploinky.Core.Configuration;

namespace Ploinky.Core.Files;

/// <summary>Reads JSON as people write it: any Unicode encoding and line end, with comments and trailing commas.</summary>
public static class ConfigFile
{
    private static readonly JsonReaderOptions Options = new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    /// <exception cref="InputException">The file cannot be read or is not JSON.</exception>
    public static ConfigNode Read(string path, Limit limit) => Parse(TextFile.Read(path, limit).Normalized(), path);

    public static ConfigNode Parse(string text, string file)
    {
        if (string.IsNullOrWhiteSpace(text))
        {
            throw new InputException(file, 1, "The file is empty.");
        }

        var parser = new Parser(Encoding.UTF8.GetBytes(text), file);
        try
        {
            return parser.ReadDocument();
        }
        catch (JsonException e)
        {
            // The reader's message ends with its own zero-based position.
            var cause = e.Message.Split(" LineNumber:")[0];
            throw new InputException(file, (int)(e.LineNumber ?? 0) + 1, $"This is not valid JSON: {cause}");
        }
    }

    private ref struct Parser(ReadOnlySpan<byte> json, string file)
    {
        private readonly ReadOnlySpan<byte> _json = json;
        private Utf8JsonReader _reader = new(json, Options);
        private int _line = 1;
        private int _counted;

        public ConfigNode ReadDocument()
        {
            _reader.Read();
            var root = ReadValue(default);
            _reader.Read();
            return root;
        }

        private ConfigNode ReadValue(ConfigNode.Place place) => _reader.TokenType switch
        {
            JsonTokenType.StartObject => ReadMembers(new(file, Line(), place, JsonValueKind.Object)),
            JsonTokenType.StartArray => ReadItems(new(file, Line(), place, JsonValueKind.Array)),
            JsonTokenType.String => new(file, Line(), place, JsonValueKind.String) { Scalar = ReadString() },
            JsonTokenType.Number => new(file, Line(), place, JsonValueKind.Number) { Scalar = Encoding.UTF8.GetString(_reader.ValueSpan) },
            JsonTokenType.True => new(file, Line(), place, JsonValueKind.True) { Scalar = "true" },
            JsonTokenType.False => new(file, Line(), place, JsonValueKind.False) { Scalar = "false" },
            _ => new(file, Line(), place, JsonValueKind.Null),
        };

        private ConfigNode ReadMembers(ConfigNode node)
        {
            while (_reader.Read() && _reader.TokenType != JsonTokenType.EndObject)
            {
                var key = ReadString();
                _reader.Read();
                var value = ReadValue(new(node, key));
                node.Repeated ??= node.MemberMap.ContainsKey(key) ? value : null;
                node.MemberMap[key] = value;
            }

            return node;
        }

        private ConfigNode ReadItems(ConfigNode node)
        {
            while (_reader.Read() && _reader.TokenType != JsonTokenType.EndArray)
            {
                node.ItemList.Add(ReadValue(new(node, Key: null, node.ItemList.Count)));
            }

            return node;
        }

        private string ReadString()
        {
            try
            {
                return _reader.GetString()!;
            }
            catch (InvalidOperationException)
            {
                throw new InputException(file, Line(), @"A \u escape in this string is half of a surrogate pair.");
            }
        }

        private int Line()
        {
            var position = (int)_reader.TokenStartIndex;
            _line += _json[_counted..position].Count((byte)'\n');
            _counted = position;
            return _line;
        }
    }
}
