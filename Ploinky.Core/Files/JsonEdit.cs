using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Ploinky.Core.Files;

/// <summary>Changes one member of a JSON file that a person wrote, and leaves its comments, order and layout alone.</summary>
public static class JsonEdit
{
    private static readonly JsonSerializerOptions Readable = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    /// <param name="json">An object that <see cref="ConfigFile"/> can read.</param>
    /// <param name="path">Names from the root down. Objects that are missing on the way are made.</param>
    public static string Set(string json, ReadOnlySpan<string> path, JsonNode value)
    {
        var bytes = Encoding.UTF8.GetBytes(json);
        string Text(Range range) => Encoding.UTF8.GetString(bytes.AsSpan(range));

        // Lone carriage returns end a // comment for us, as they do for the reader of these files.
        var reader = new Utf8JsonReader(
            [.. bytes.Select(b => b == '\r' ? (byte)'\n' : b)],
            new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
        reader.Read();
        var (open, lastName, lastEnd) = ((int)reader.TokenStartIndex, 0, 0);
        Range? found = null;
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var isWanted = reader.ValueTextEquals(path[0]);
            lastName = (int)reader.TokenStartIndex;
            reader.Read();
            var start = (int)reader.TokenStartIndex;
            reader.Skip();
            lastEnd = (int)reader.BytesConsumed;
            found = isWanted ? start..lastEnd : found;
        }

        if (found is { } old)
        {
            var replacement = path.Length > 1 && bytes[old.Start] == '{' ? Set(Text(old), path[1..], value) : Nested(path[1..], value);
            return Text(..old.Start) + replacement + Text(old.End..);
        }

        var (member, close) = (Member(path, value), (int)reader.TokenStartIndex);
        if (lastEnd == 0)
        {
            return $"{Text(..(open + 1))} {member} {Text((open + 1)..)}";
        }

        // The new member goes last, after any comment on the one before it, and is indented like that one.
        var (gap, lead) = (Text(lastEnd..close), Text(open..lastName));
        var lineEnd = json.Contains("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";
        var indent = lead.LastIndexOfAny(['\r', '\n']) is >= 0 and var at
            ? lineEnd + string.Concat(lead[(at + 1)..].TakeWhile(char.IsWhiteSpace))
            : gap.Contains("//", StringComparison.Ordinal) ? lineEnd : " ";
        var kept = gap.TrimEnd();
        return $"{Text(..lastEnd)}{(HasComma(gap) ? "" : ",")}{kept}{indent}{member}{gap[kept.Length..]}{Text(close..)}";
    }

    /// <summary>Whether a stretch of spaces and comments has a comma outside those comments.</summary>
    private static bool HasComma(string gap) => gap.TrimStart() switch
    {
        ['/', '/', .. var rest] => HasComma(rest[rest.IndexOfAny(['\r', '\n'])..]),
        ['/', '*', .. var rest] => HasComma(rest[(rest.IndexOf("*/", StringComparison.Ordinal) + 2)..]),
        var rest => rest is [',', ..],
    };

    private static string Member(ReadOnlySpan<string> path, JsonNode value) =>
        $"{JsonValue.Create(path[0]).ToJsonString(Readable)}: {Nested(path[1..], value)}";

    private static string Nested(ReadOnlySpan<string> path, JsonNode value) =>
        path.IsEmpty ? value.ToJsonString(Readable) : $"{{ {Member(path, value)} }}";
}
