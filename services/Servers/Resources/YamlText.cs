using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Ploinky.Servers.Resources;

/// <summary>Writes JSON as YAML that means the same in versions 1.1, which Kubernetes reads, and 1.2.</summary>
internal static partial class YamlText
{
    [GeneratedRegex(@"\A(?!(y|n|yes|no|on|off|true|false|null)\z)[a-z/][-a-z0-9_./@]*(:[-a-z0-9_./@]+)*\z", RegexOptions.IgnoreCase)]
    private static partial Regex Plain { get; }

    public static string Of(IEnumerable<JsonNode> documents) => string.Join("---\n", documents.Select(Of));

    private static string Of(JsonNode document)
    {
        using var text = new StringWriter { NewLine = "\n" };
        var emitter = new Emitter(text, EmitterSettings.Default.WithNewLine("\n").WithIndentedSequences());
        ParsingEvent[] events = [new StreamStart(), new DocumentStart(), .. EventsOf(document), new DocumentEnd(true), new StreamEnd()];
        Array.ForEach(events, emitter.Emit);
        return text.ToString();
    }

    private static ParsingEvent[] EventsOf(JsonNode? node) => node switch
    {
        JsonObject map => [new MappingStart(), .. map.SelectMany(one => EventsOf(one.Value).Prepend(Text(one.Key))), new MappingEnd()],
        JsonArray list => [new SequenceStart(default, default, true, SequenceStyle.Block), .. list.SelectMany(EventsOf), new SequenceEnd()],
        _ when node?.GetValueKind() == JsonValueKind.String => [Text(node.GetValue<string>())],
        _ => [new Scalar(node?.ToJsonString() ?? "null")],
    };

    private static Scalar Text(string text) =>
        new(default, default, text, Plain.IsMatch(text) ? ScalarStyle.Plain : ScalarStyle.DoubleQuoted, true, true);
}
