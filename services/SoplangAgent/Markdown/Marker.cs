using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ploinky.SoplangAgent.Markdown;

/// <summary>A comment such as <c>&lt;!-- {"achilles-ide-chapter":{...}} --&gt;</c>. It keeps its text until a field changes.</summary>
internal sealed class Marker(string prefix, string kind, JsonObject fields, string? source = null)
{
    public const string DefaultPrefix = "achilles-ide-";

    private static readonly JsonSerializerOptions Compact = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private string? _source = source;

    public string Prefix { get; } = prefix;

    public string Kind { get; } = kind;

    public JsonObject Fields { get; } = fields;

    public int Line { get; init; }

    /// <summary>A field as text. A list stands for its lines.</summary>
    public string? this[string field] => Fields[field] switch
    {
        JsonValue value => value.ToString(),
        JsonArray lines => string.Join('\n', lines),
        _ => null,
    };

    /// <summary>Null, blank text and empty lists remove the field.</summary>
    public void Set(string field, JsonNode? value)
    {
        var isEmpty = value is null or JsonArray { Count: 0 } or JsonObject { Count: 0 }
            || (value is JsonValue && string.IsNullOrWhiteSpace($"{value}"));
        if (JsonNode.DeepEquals(Fields[field], value) || (isEmpty && !Fields.ContainsKey(field)))
        {
            return;
        }

        _source = null;
        if (isEmpty)
        {
            Fields.Remove(field);
        }
        else
        {
            Fields[field] = value!.DeepClone();
        }
    }

    /// <summary>A field must not be able to end the comment, or to open one.</summary>
    public override string ToString() => _source ??= $"<!-- {{\"{Prefix}{Kind}\":{Escaped(Fields.ToJsonString(Compact))}}} -->";

    private static string Escaped(string json) => json
        .Replace("-->", @"--\u003e", StringComparison.Ordinal)
        .Replace("--!>", @"--!\u003e", StringComparison.Ordinal)
        .Replace("<!--", @"\u003c!--", StringComparison.Ordinal);
}
