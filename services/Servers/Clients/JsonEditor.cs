using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Ploinky.Core.Files;

namespace Ploinky.Servers.Clients;

/// <summary>Edits JSON that may have comments. A new member goes first in its object, where no other line needs a comma added.</summary>
internal sealed class JsonEditor(string file, string section) : IConfigEditor
{
    private static readonly JsonReaderOptions Lenient = new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    public bool Has(string text, string name) => Parse(text)[section]?.Members.ContainsKey(name) == true;

    public string Add(string text, string name, JsonObject entry)
    {
        var line = text.Contains("\r\n", StringComparison.Ordinal) ? "\r\n" : "\n";
        text = string.IsNullOrWhiteSpace(text) ? $"{{}}{line}" : text;
        var json = Encoding.UTF8.GetBytes(text);
        if (Parse(text)[section]?.Members is null)
        {
            var root = ObjectAt(json, 0);
            var cleared = root.Members.Exists(member => member.Name == section) ? Without(json, root, section) : null;
            return Add(Encoding.UTF8.GetString(cleared ?? With(json, root, $"\"{section}\": {{}}", line, depth: 0)), name, entry);
        }

        var value = string.Join(", ", entry.Select(member => $"\"{member.Key}\": {member.Value!.ToJsonString()}"));
        return Encoding.UTF8.GetString(With(json, SectionOf(json), $"{JsonSerializer.Serialize(name)}: {{ {value} }}", line, depth: 1));
    }

    public string Remove(string text, string name)
    {
        var json = Encoding.UTF8.GetBytes(text);
        return Has(text, name) ? Remove(Encoding.UTF8.GetString(Without(json, SectionOf(json), name)), name) : text;
    }

    private static byte[] With(byte[] json, Braces owner, string member, string line, int depth)
    {
        var outer = new string(' ', 2 * depth);
        var lead = owner.Members is [var first, ..]
            ? Encoding.UTF8.GetString(json[SpaceBefore(json, first.Start)..first.Start])
            : $"{line}{outer}  ";
        var end = owner.Members.Count > 0 ? "," : json[owner.Open + 1] == '}' ? line + outer : "";
        return [.. json[..(owner.Open + 1)], .. Encoding.UTF8.GetBytes(lead + member + end), .. json[(owner.Open + 1)..]];
    }

    private static byte[] Without(byte[] json, Braces owner, string name)
    {
        var index = owner.Members.FindIndex(member => member.Name == name);
        var (_, start, _, end) = owner.Members[index];
        var comma = CommaAfter(json, end) ?? (index > 0 ? CommaAfter(json, owner.Members[index - 1].End) : null);

        // Its line end goes with it, unless something follows on its line that a comment above would then swallow.
        var isAlone = json.AsSpan(end).TrimStart(" \t,"u8) is [(byte)'\r' or (byte)'\n', ..];
        var from = SpaceBefore(json, start);
        start = isAlone || from == owner.Open + 1 ? from : start;
        return [.. json.Where((_, at) => at != comma && (at < start || at >= end))];
    }

    /// <summary>Where the white space before a place begins, going back over one line end at most.</summary>
    private static int SpaceBefore(byte[] json, int at) => json.AsSpan(0, at).TrimEnd(" \t"u8) switch
    {
        [.. var rest, (byte)'\r', (byte)'\n'] => rest.Length,
        [.. var rest, (byte)'\n'] => rest.Length,
        var rest => rest.Length,
    };

    private static int? CommaAfter(byte[] json, int at)
    {
        while (json[at] is not ((byte)',' or (byte)'}'))
        {
            var closer = json[at] != '/' ? default : json[at + 1] == '*' ? "*/"u8 : "\n"u8;
            at += closer.IsEmpty ? 1 : 2 + json.AsSpan(at + 2).IndexOf(closer) + closer.Length;
        }

        return json[at] == ',' ? at : null;
    }

    private static Braces ObjectAt(byte[] json, int offset)
    {
        var reader = new Utf8JsonReader(json.AsSpan(offset), Lenient);
        reader.Read();
        var found = new Braces(offset + (int)reader.TokenStartIndex, []);
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var (name, start) = (reader.GetString()!, offset + (int)reader.TokenStartIndex);
            reader.Read();
            var value = offset + (int)reader.TokenStartIndex;
            reader.Skip();
            found.Members.Add(new(name, start, value, offset + (int)reader.BytesConsumed));
        }

        return found;
    }

    private Braces SectionOf(byte[] json) => ObjectAt(json, ObjectAt(json, 0).Members.Last(member => member.Name == section).Value);

    private ConfigNode Parse(string text) => ConfigFile.Parse(string.IsNullOrWhiteSpace(text) ? "{}" : text, file);

    private sealed record Braces(int Open, List<Member> Members);

    private sealed record Member(string Name, int Start, int Value, int End);
}
