using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Ploinky.Explorer.Editing;
using Ploinky.Explorer.Links;
using Ploinky.Explorer.Listing;
using Ploinky.Explorer.Mcp;
using Ploinky.Explorer.Searching;

namespace Ploinky.Explorer;

[JsonSerializable(typeof(CallMessage))]
[JsonSerializable(typeof(Edit[]))]
[JsonSerializable(typeof(string[]))]
[JsonSerializable(typeof(JsonObject))]
[JsonSerializable(typeof(Dictionary<string, JsonElement>))]
[JsonSerializable(typeof(List<DetailedEntry>))]
[JsonSerializable(typeof(List<TreeNode>))]
[JsonSerializable(typeof(SearchReport))]
[JsonSerializable(typeof(ReplaceReport))]
[JsonSerializable(typeof(VersionedText))]
[JsonSerializable(typeof(Ticket))]
internal sealed partial class ExplorerJson : JsonSerializerContext
{
    /// <summary>For JSON that goes into a text block, where escapes would only cost the reader.</summary>
    public static ExplorerJson Compact { get; } = new(Readable(indented: false));

    public static ExplorerJson Indented { get; } = new(Readable(indented: true));

    private static JsonSerializerOptions Readable(bool indented) => new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        WriteIndented = indented,
        NewLine = "\n",
        MaxDepth = 1000,
    };
}
