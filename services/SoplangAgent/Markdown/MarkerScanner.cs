using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Ploinky.Soplang.Values;

namespace Ploinky.SoplangAgent.Markdown;

/// <param name="End">Just past the comment.</param>
internal sealed record FoundMarker(Marker Marker, int Start, int End);

/// <summary>A comment that was meant to be a marker, and is ignored.</summary>
internal sealed record BrokenMarker(int Line, string Kind, string Cause)
{
    public string Describe(string path) => $"{path}:{Line}: This {Kind} marker is ignored. {Cause}";
}

/// <summary>Finds markers in the raw text: they count wherever they stand, inside code fences too.</summary>
internal static partial class MarkerScanner
{
    private const string Open = "<!--";
    private const string Close = "-->";

    private static readonly JsonDocumentOptions Lenient = new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    public static (List<FoundMarker> Markers, List<BrokenMarker> Broken) Scan(string text)
    {
        List<FoundMarker> markers = [];
        List<BrokenMarker> broken = [];
        var (line, counted, position, close) = (1, 0, 0, -1);
        while (text.IndexOf(Open, position, StringComparison.Ordinal) is var start and >= 0)
        {
            position = start + Open.Length;
            if (close < position)
            {
                close = text.IndexOf(Close, position, StringComparison.Ordinal) is var found and >= 0 ? found : text.Length;
            }

            var end = Math.Min(close + Close.Length, text.Length);
            if (MarkerStart().Match(text, position) is not { Success: true } match)
            {
                // Prose that mentions `<!--` opens no comment.
                position = start > 0 && text[start - 1] == '`' ? position : end;
                continue;
            }

            line += LineBreak().Count(text.AsSpan(counted, start - counted));
            counted = start;
            var (prefix, kind) = (match.Groups["prefix"].Value, match.Groups["kind"].Value);
            var (fields, cause) = close == text.Length ? (null, "It has no closing '-->'.") : Read(text[position..close], prefix + kind);
            if (fields is null)
            {
                broken.Add(new BrokenMarker(line, kind, cause));
            }
            else
            {
                markers.Add(new FoundMarker(new Marker(prefix, kind, fields, text[start..end]) { Line = line }, start, end));
            }

            position = end;
        }

        return (markers, broken);
    }

    [GeneratedRegex(@"\r\n?|\n")]
    public static partial Regex LineBreak();

    private static (JsonObject? Fields, string Cause) Read(string json, string key)
    {
        try
        {
            // Through a value, which settles repeated keys as JavaScript does and refuses text that is not Unicode.
            using var document = JsonDocument.Parse(json.Trim(), Lenient);
            var root = ValueJson.From(document.RootElement);
            return root is ObjectValue map && map.Members.Count() == 1 && root[key] is ObjectValue fields
                ? (JsonNode.Parse(ValueJson.Write(fields))!.AsObject(), "")
                : (null, $"It must have the one key \"{key}\", with an object as its value.");
        }
        catch (Exception e) when (e is JsonException or ArgumentException or Soplang.SoplangException)
        {
            return (null, $"It is not valid JSON: {e.Message.Split(" LineNumber:")[0]}");
        }
    }

    [GeneratedRegex(@"\G\s*\{\s*\W?(?<prefix>achill?es-ide-)(?<kind>document|chapter|paragraph|toc|references)\b(?!-)")]
    private static partial Regex MarkerStart();
}
